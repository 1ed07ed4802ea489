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

}  // namespace flyby
