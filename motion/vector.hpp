#pragma once

#include <cmath>

#include "flyby/sample.hpp"

namespace flyby {

inline Position minus(const Position& a, const Position& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline double dot(const Position& a, const Position& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Position cross(const Position& a, const Position& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// start + step * fraction.
inline Position along(const Position& start, const Position& step, double fraction) {
  return {start[0] + step[0] * fraction, start[1] + step[1] * fraction,
          start[2] + step[2] * fraction};
}

/// The shortest equivalent of an offset on a periodic axis. A side of 0 is an open axis.
inline double nearest_image(double offset, double side) {
  if (side == 0 || std::abs(offset) <= side / 2) return offset;
  return offset - side * std::rint(offset / side);
}

inline Position nearest_image(const Position& offset, const Position& period) {
  return {nearest_image(offset[0], period[0]), nearest_image(offset[1], period[1]),
          nearest_image(offset[2], period[2])};
}

}  // namespace flyby
