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
  /// τ at time 0. Times count from the first step that is linked, which keeps them precise however
  /// much of the file comes before it.
  double lead = 0;

  bool quadratic() const { return max_acceleration > 0; }
  int parameters() const { return quadratic() ? 3 : 2; }

  /// τ halfway between two times, where a track has the velocity that it averages between them.
  double tau_between(double from, double to) const { return lead + (from + to) / 2; }

  /// The farthest that a track can move along one axis between two times.
  double reach(double from, double to) const {
    return (max_speed + max_acceleration * tau_between(from, to)) *
           (to > from ? to - from : from - to);
  }
};

/// A detection as the search sees it: a box that a track must be in at one time.
struct Sighting {
  double time = 0;  ///< Never negative.
  Position centre = {};
  Position radius = {};
  std::uint32_t index = 0;  ///< Its place among the caller's detections.
  bool owned = true;        ///< Tracks that start here belong to this patch.

  Box box() const {
    return {{centre[0] - radius[0], centre[1] - radius[1], centre[2] - radius[2]},
            {centre[0] + radius[0], centre[1] + radius[1], centre[2] + radius[2]}};
  }

  template <int dimensions>
  bool touches(const Box& gate) const {
    // One branch on the whole is easier to predict than one on each side.
    unsigned inside = 1;
    for (int axis = 0; axis < dimensions; ++axis) {
      inside &= unsigned{centre[axis] + radius[axis] >= gate.low[axis]} &
                unsigned{centre[axis] - radius[axis] <= gate.high[axis]};
    }
    return inside != 0;
  }
};

/// Every radius is widened by this share of the coordinate, about 4,000 units in the last place,
/// so that a track that meets a bound exactly is feasible whichever way the arithmetic rounds.
inline constexpr double tie_margin = 0x1p-40;

/// Starts to fetch a value into the cache. The compiler would drop a loop of bare prefetches.
inline void fetch_ahead(const auto& value) {
  __builtin_prefetch(&value);
  asm volatile("");
}

/// What the search has tested, to compare its variants by.
struct TestCounts {
  std::uint64_t gate = 0;   ///< A node, a detection or a row of cells against a gate.
  std::uint64_t exact = 0;  ///< Runs of the feasibility test.
};

}  // namespace flyby::linking
