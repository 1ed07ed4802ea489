#pragma once

#include <span>
#include <vector>

#include "join/boxes/float_box.hpp"

namespace flyby {

/// How to join a set of boxes: cut one axis into strips, and sweep along another inside each.
/// Bounds are counted in grains, which are small against most boxes.
struct StripPlan {
  static constexpr float most_grains = 0x1p29F;

  /// It keeps the order of numbers, so boxes that overlap still do in grains.
  std::int32_t grains(float value, int axis) const {
    const float scaled = value * scales[axis];
    return static_cast<std::int32_t>(scaled > -most_grains ? std::min(scaled, most_grains)
                                                           : -most_grains);
  }
  std::uint32_t key_of(std::int32_t bound) const {
    return static_cast<std::uint32_t>(std::clamp(bound, first_key, last_key) - first_key) >>
           key_shift;
  }
  std::uint32_t strip_of(std::int32_t bound) const {
    std::uint32_t strip = 0;
    for (auto half = static_cast<std::uint32_t>(edges.size() + 1) / 2; half > 0; half /= 2) {
      strip += edges[strip + half - 1] <= bound ? half : 0;
    }
    return strip;
  }

  std::array<float, 4> scales = {};  ///< Grains in a unit of each axis.
  int sweep_axis = 0;
  int strip_axis = 1;
  /// Where the second and later strips start. With the first, their number is a power of two.
  std::vector<std::int32_t> edges;
  /// The bounds that keys tell apart, and how finely. Fewer bits save a pass of the radix sort.
  std::int32_t first_key = 0, last_key = 0;
  int key_shift = 0;
};

/// One strip, in which all boxes have the same key.
StripPlan plan_grains(std::span<const FloatBox> boxes);

/// Chooses from how often a sample of the boxes overlap. Edges are quantiles, so that clusters in
/// empty space are cut as finely as an even cloud.
StripPlan plan_strips(std::span<const FloatBox> boxes, bool two_sided);

}  // namespace flyby
