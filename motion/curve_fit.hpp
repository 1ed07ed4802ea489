#pragma once

#include <span>
#include <vector>

namespace flyby {

// A sampled curve has increasing times, and equally many values in `positions` for each. A
// polynomial curve has the coefficients of one axis after another, in powers of t - origin.

/// The least-squares fit. Terms that the samples cannot determine are zero.
std::vector<double> fit_curve(std::span<const double> times, std::span<const double> positions,
                              std::size_t terms, double origin);

/// The greatest distance between a polynomial curve and the samples joined by straight steps, at
/// any time from the first to the last, rounded up.
double greatest_deviation(std::span<const double> curve, double origin,
                          std::span<const double> times, std::span<const double> positions);

}  // namespace flyby
