#include "motion/dispatch.hpp"

#include <cstdlib>

namespace flyby {

bool has_avx2() {
#if defined(__x86_64__)
  static const bool found = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                            __builtin_cpu_supports("fma") &&
                            std::getenv("FLYBY_NO_AVX2") == nullptr;
  return found;
#else
  return false;
#endif
}

}  // namespace flyby
