#pragma once

namespace flyby {

/// Whether the processor runs Highway's AVX2 target. The environment variable FLYBY_NO_AVX2 says
/// that it does not, which is how the other kernels are tested.
bool has_avx2();

}  // namespace flyby

// The best version of a kernel that hwy/foreach_target.h has compiled. Highway's own dispatch needs
// its shared library, which spends 3 ms calibrating a timer in every process that loads it.
#if defined(__x86_64__)
#define FLYBY_KERNEL(name) (has_avx2() ? N_AVX2::name : HWY_STATIC_DISPATCH(name))
#else
#define FLYBY_KERNEL(name) HWY_STATIC_DISPATCH(name)
#endif
