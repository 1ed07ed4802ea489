#pragma once

#include <functional>
#include <span>
#include <vector>

#include "motion/interval_arithmetic.hpp"

namespace flyby {

/// c[0] + c[1] t + c[2] t^2 + ...
using Coefficients = std::span<const double>;

inline double evaluate(Coefficients c, double t) {
  double value = 0;
  for (std::size_t i = c.size(); i-- > 0;) value = value * t + c[i];
  return value;
}

std::vector<double> derivative(Coefficients c);

/// Adds the square of `c` to `sum`, which grows as needed.
void add_square(Coefficients c, std::vector<double>& sum);

/// Re-expands p(t) into p(t + offset).
void shift_polynomial(std::span<double> c, double offset);

/// No root is farther than this from zero.
double root_bound(Coefficients c);

/// The places in a finite range where the polynomial changes sign, in order.
std::vector<double> sign_changes(Coefficients c, Interval range);

/// The ends of a finite range and the extrema between them, in order.
std::vector<double> monotone_breaks(Coefficients c, Interval range);

/// The least and greatest value over a finite range.
Interval polynomial_range(Coefficients c, Interval range);

/// Holds the values of every polynomial with coefficients in these intervals, rounding included.
Interval polynomial_bounds(std::span<const Interval> c, Interval range);

/// Where f <= 0, given that it is monotone between consecutive breaks. Each end is the last double
/// at which that holds.
Intervals where_nonpositive(const std::function<double(double)>& f, std::span<const double> breaks);

}  // namespace flyby
