#pragma once

#include <algorithm>

#include "flyby/sample.hpp"
#include "motion/time.hpp"

namespace flyby {

/// A closed box in space. It starts empty.
struct Box {
  Position low = {infinity, infinity, infinity};
  Position high = {-infinity, -infinity, -infinity};

  void include(const Position& point) { include(Box{point, point}); }
  void include(const Box& other) {
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    }
  }

  Box grown(double margin) const {
    return {{low[0] - margin, low[1] - margin, low[2] - margin},
            {high[0] + margin, high[1] + margin, high[2] + margin}};
  }

  bool overlaps(const Box& other) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (low[axis] > other.high[axis] || other.low[axis] > high[axis]) return false;
    }
    return true;
  }

  Position centre() const {
    return {low[0] / 2 + high[0] / 2, low[1] / 2 + high[1] / 2, low[2] / 2 + high[2] / 2};
  }
  double longest_side() const {
    return std::max({high[0] - low[0], high[1] - low[1], high[2] - low[2]});
  }
};

}  // namespace flyby
