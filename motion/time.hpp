#pragma once

#include <cmath>
#include <limits>

#include "flyby/sample.hpp"

namespace flyby {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// A closed interval.
struct Interval {
  double from = -infinity;
  double to = infinity;

  bool empty() const { return !(from <= to); }
  double length() const { return to - from; }
  bool contains(double value) const { return from <= value && value <= to; }
  bool overlaps(const Interval& other) const { return from <= other.to && other.from <= to; }
  Interval intersection(const Interval& other) const {
    return {from > other.from ? from : other.from, to < other.to ? to : other.to};
  }
  bool operator==(const Interval&) const = default;
};

/// Histories are stored and joined in ticks: whole microseconds for calendar time, which makes
/// every difference exact, and the user's own number for plain time. Durations convert alike.
inline double to_ticks(double time, TimeKind kind) {
  if (kind == TimeKind::plain || std::isinf(time)) return time;
  const double seconds = std::floor(time);
  return seconds * 1e6 + std::floor((time - seconds) * 1e6 + 0.5);
}

inline double ticks_per_unit(TimeKind kind) { return kind == TimeKind::calendar ? 1e6 : 1; }

inline double from_ticks(double ticks, TimeKind kind) { return ticks / ticks_per_unit(kind); }

}  // namespace flyby
