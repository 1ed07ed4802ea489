#pragma once

#include "motion/polynomial.hpp"
#include "motion/region.hpp"

namespace flyby {

// When a curve in open Cartesian space is inside a region. `curve` holds the coefficients of one
// axis after another, equally many for each of the region's axes.

/// `time` may have infinite ends. A straight line is solved in closed form.
Intervals polynomial_stays(Coefficients curve, const Region& region, Interval time);

/// Each axis is c[0] + c[1] cos(omega t) + c[2] sin(omega t). `time` is finite.
Intervals harmonic_stays(Coefficients curve, double omega, const Region& region, Interval time);

// Times in a finite range, its ends included, between which the distance from a ball's centre is
// monotone.
std::vector<double> polynomial_distance_breaks(Coefficients curve, const Region& ball,
                                               Interval time);
std::vector<double> harmonic_distance_breaks(Coefficients curve, double omega, const Region& ball,
                                             Interval time);

}  // namespace flyby
