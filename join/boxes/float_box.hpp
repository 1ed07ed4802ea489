#pragma once

#include <array>

#include "join/join_query.hpp"
#include "storage/sort/large_array.hpp"

namespace flyby {

/// A closed box on four axes, measured from some origin. Rounding to float keeps the order of
/// numbers, so boxes that overlapped in doubles still do.
struct alignas(32) FloatBox {
  std::array<float, 4> low, high;

  /// A bit for each axis on which the two overlap.
  unsigned overlapping_axes(const FloatBox& other) const {
    unsigned axes = 0;
    for (unsigned axis = 0; axis < 4; ++axis) {
      axes |= (unsigned{low[axis] <= other.high[axis]} & unsigned{other.low[axis] <= high[axis]})
              << axis;
    }
    return axes;
  }
  bool overlaps(const FloatBox& other) const { return overlapping_axes(other) == 15; }
  bool holds(const FloatBox& other) const {
    bool all = true;
    for (unsigned axis = 0; axis < 4; ++axis)
      all &= (low[axis] <= other.low[axis]) & (other.high[axis] <= high[axis]);
    return all;
  }

  /// Adds an interval to one axis, rounding outward.
  void move(int axis, Interval by) {
    const double size = std::abs(low[axis]) + std::abs(high[axis]);
    const double slack = 0x1p-22 * (size + std::abs(by.from) + std::abs(by.to));
    const bool bounded = slack < infinity;
    low[axis] = bounded ? static_cast<float>(low[axis] + by.from - slack) : -HUGE_VALF;
    high[axis] = bounded ? static_cast<float>(high[axis] + by.to + slack) : HUGE_VALF;
  }
};

/// Grows a box by `margin` and by what rounding may have cost, and appends it. On a periodic axis
/// it is moved next to 0, with a second copy if it crosses the edge. Returns the number appended.
std::size_t append_box(const Quad& low, const Quad& high, const Quad& margin, const Quad& origin,
                       const Quad& period, LargeArray<FloatBox>& boxes);

/// More than the relative error of a position, in any of the join's arithmetic.
inline constexpr double position_rounding = 0x1p-44;

}  // namespace flyby
