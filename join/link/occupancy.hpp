#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "join/link/problem.hpp"

namespace flyby::linking {

/// One bit for each cell of a fine grid, set where a step has a detection. Nearly every false
/// start of a track predicts an empty spot, and this tells so without descending the step's tree.
class Occupancy {
 public:
  Occupancy() = default;
  Occupancy(std::span<const Sighting> sightings, int dimensions);

  /// False only when no detection's box touches `gate`.
  template <int dimensions>
  bool may_touch(const Box& gate) const {
    if (words_.empty()) return false;
    std::array<int, 3> low = {};
    std::array<int, 3> high = {};
    for (int axis = 0; axis < dimensions; ++axis) {
      low[axis] = cell(axis, gate.low[axis] - radius_[axis]);
      high[axis] = cell(axis, gate.high[axis] + radius_[axis]);
    }
    const int width = high[0] - low[0];
    if (width < 0) return false;
    if (width >= 32 || high[1] - low[1] >= 8 || high[2] - low[2] >= 8) return true;

    const auto row = [&](int y, int z) {
      const std::size_t first = bit(low[0], y, z);
      return (words_[first / 32] | std::uint64_t{words_[first / 32 + 1]} << 32) >> first % 32;
    };
    // Most gates span one row or two. Reading both ends first keeps the loop predictable.
    std::uint64_t bits = 0;
    for (int z = low[2]; z <= high[2]; ++z) {
      bits |= row(low[1], z) | row(high[1], z);
      for (int y = low[1] + 1; y < high[1]; ++y) bits |= row(y, z);
    }
    return bits << (63 - width) != 0;
  }

 private:
  // Whatever lies beyond the grid belongs to its outer cells.
  int cell(int axis, double value) const {
    return static_cast<int>(std::min(last_, std::max(0.0, (value - origin_[axis]) * scale_[axis])));
  }
  std::size_t bit(int x, int y, int z) const {
    return (static_cast<std::size_t>(z) * side_ + static_cast<std::size_t>(y)) * side_ +
           static_cast<std::size_t>(x);
  }

  std::size_t side_ = 0;
  double last_ = 0;
  Position origin_ = {};
  Position scale_ = {};
  Position radius_ = {};  ///< The largest of any detection.
  std::vector<std::uint32_t> words_;
};

}  // namespace flyby::linking
