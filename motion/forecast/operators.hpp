#pragma once

#include "motion/vector.hpp"

namespace flyby {

inline Position operator+(const Position& a, const Position& b) { return along(a, b, 1); }
inline Position operator-(const Position& a, const Position& b) { return minus(a, b); }
inline Position operator*(const Position& a, double by) {
  return {a[0] * by, a[1] * by, a[2] * by};
}
inline double norm(const Position& a) { return std::sqrt(dot(a, a)); }

}  // namespace flyby
