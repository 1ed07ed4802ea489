#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "motion/time.hpp"

namespace flyby {

// Each result holds the operation's value on any members of the operands, up to rounding, which
// callers allow for with padded(). Ends may be infinite.

inline constexpr Interval no_interval = {infinity, -infinity};

/// A relative error far above what a few hundred roundings add up to.
inline constexpr double rounding_margin = 1e-12;

inline Interval only(double value) { return {value, value}; }

inline double magnitude(Interval a) { return std::max(std::abs(a.from), std::abs(a.to)); }

inline Interval hull(Interval a, Interval b) {
  return {std::min(a.from, b.from), std::max(a.to, b.to)};
}

inline Interval operator+(Interval a, Interval b) {
  const Interval sum = {a.from + b.from, a.to + b.to};
  return {std::isnan(sum.from) ? -infinity : sum.from, std::isnan(sum.to) ? infinity : sum.to};
}

inline Interval operator-(Interval a, Interval b) { return a + Interval{-b.to, -b.from}; }

inline Interval operator*(Interval a, Interval b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  const double p = times(a.from, b.from), q = times(a.from, b.to);
  const double r = times(a.to, b.from), s = times(a.to, b.to);
  return {std::min(std::min(p, q), std::min(r, s)), std::max(std::max(p, q), std::max(r, s))};
}

inline Interval widened(Interval a, double margin) { return a + Interval{-margin, margin}; }

/// Each end moved outward by rounding_margin of itself.
inline Interval padded(Interval a) {
  return a + Interval{-rounding_margin * std::abs(a.from), rounding_margin * std::abs(a.to)};
}

/// How far a value lies outside.
inline double gap(Interval a, double value) {
  return std::max({0.0, a.from - value, value - a.to});
}

/// Disjoint intervals in order.
using Intervals = std::vector<Interval>;

/// Adds one that starts no earlier than the last, which it joins if they touch.
inline void append(Intervals& set, Interval next) {
  if (next.empty()) return;
  if (set.empty() || set.back().to < next.from) return set.push_back(next);
  set.back().to = std::max(set.back().to, next.to);
}

inline Intervals intersection(const Intervals& a, const Intervals& b) {
  Intervals both;
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size(); ++(a[i].to < b[j].to ? i : j)) {
    append(both, a[i].intersection(b[j]));
  }
  return both;
}

}  // namespace flyby
