#pragma once

#include <cstdint>

#include "flyby/sample.hpp"
#include "motion/box.hpp"

namespace flyby::linking {

/// The tracks c + b·τ + ½·a·τ² that are allowed on each axis. A linear model has no acceleration.
struct Model {
  int dimensions = 2;
  double max_speed = 0;
  double max_acceleration = 0;

  bool quadratic() const { return max_acceleration > 0; }
  int parameters() const { return quadratic() ? 3 : 2; }

  /// The farthest that a track can move along one axis between two times.
  double reach(double from, double to) const {
    return (max_speed + max_acceleration * (from + to) / 2) * (to > from ? to - from : from - to);
  }
};

/// A detection as the search sees it: a box that a track must be in at one time.
struct Sighting {
  double time = 0;  ///< τ, which is never negative.
  Position centre = {};
  Position radius = {};
  std::uint32_t index = 0;  ///< Its place among the caller's detections.
  bool owned = true;        ///< Tracks that start here belong to this patch.

  Box box() const {
    return {{centre[0] - radius[0], centre[1] - radius[1], centre[2] - radius[2]},
            {centre[0] + radius[0], centre[1] + radius[1], centre[2] + radius[2]}};
  }
};

/// Every radius is widened by this share of the coordinate, about 4,000 units in the last place,
/// so that a track that meets a bound exactly is feasible whichever way the arithmetic rounds.
inline constexpr double tie_margin = 0x1p-40;

/// What the search has tested, to compare its variants by.
struct TestCounts {
  std::uint64_t gate = 0;   ///< A node, a detection or a group of cells against a gate.
  std::uint64_t exact = 0;  ///< Runs of the feasibility test.
};

}  // namespace flyby::linking
