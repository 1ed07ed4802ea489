#pragma once

#include <algorithm>
#include <optional>

#include "motion/time.hpp"

namespace flyby {

/// How near two objects must be.
struct Reach {
  /// Distances up to `within`, inclusive.
  static Reach up_to(double within);

  double squared = 0;        ///< The largest square whose root is within the distance.
  double height = infinity;  ///< The largest difference of heights, inclusive.
  bool whole_ticks = false;  ///< Round the times of results, as calendar time needs.
};

/// Where one object is, seen from another.
struct Separation {
  Position offset = {};
  double time = 0;
  double height = 0;
};

/// A stretch of time within reach, and its closest point.
struct Approach {
  double start = 0;
  double end = 0;
  double time = 0;
  double squared = 0;  ///< The square of the least distance.

  bool closer_than(const Approach& other) const {
    return squared < other.squared || (squared == other.squared && time < other.time);
  }

  /// Becomes the stretch that covers both. The order in which many are absorbed does not matter.
  void absorb(const Approach& other) {
    const Approach& closer = other.closer_than(*this) ? other : *this;
    *this = {std::min(start, other.start), std::max(end, other.end), closer.time, closer.squared};
  }
};

/// The part within reach of a separation that changes linearly, if there is one. The two times may
/// be equal. Whether an end is within reach depends on that end alone, so neighbouring intervals
/// always agree, and swapping the objects changes no bit of the result.
std::optional<Approach> closest_approach(const Separation& from, const Separation& to,
                                         const Reach& reach);

}  // namespace flyby
