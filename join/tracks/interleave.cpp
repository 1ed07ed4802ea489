#include "join/tracks/interleave.hpp"

#include "motion/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "join/tracks/interleave.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void interleave_columns(const double* x, const double* y, const double* z, const double* time,
                        std::size_t count, Vertex* vertices) {
  const hn::CappedTag<double, 4> d;
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    __builtin_prefetch(vertices + i + 64, 1);
    __builtin_prefetch(vertices + i + 66, 1);
    hn::StoreInterleaved4(hn::LoadU(d, x + i), hn::LoadU(d, y + i), hn::LoadU(d, z + i),
                          hn::LoadU(d, time + i), d, reinterpret_cast<double*>(vertices + i));
  }
}

double measure_steps(const std::array<const double*, 3>& columns, std::size_t steps) {
  const hn::CappedTag<double, 4> d;
  auto longest = hn::Zero(d);
  for (std::size_t i = 0; i < steps; i += hn::Lanes(d)) {
    auto squared = hn::Zero(d);
    for (const double* column : columns) {
      const auto step = hn::Sub(hn::LoadU(d, column + i + 1), hn::LoadU(d, column + i));
      squared = hn::Add(squared, hn::Mul(step, step));
    }
    longest = hn::Max(longest, hn::IfThenElseZero(hn::FirstN(d, steps - i), squared));
  }
  return hn::GetLane(hn::MaxOfLanes(d, longest));
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

void interleave(const double* x, const double* y, const double* z, const double* time,
                std::size_t count, Vertex* vertices) {
  FLYBY_KERNEL(interleave_columns)(x, y, z, time, count, vertices);
}

double longest_step(const std::array<const double*, 3>& columns, std::size_t steps) {
  return FLYBY_KERNEL(measure_steps)(columns, steps);
}

}  // namespace flyby
#endif
