#pragma once

#include "motion/box.hpp"
#include "motion/region.hpp"

namespace flyby {

// Regions on the Earth: a box of lon and lat, or a circle along the surface. Positions are lon,
// lat.

/// An Earth-centred box that holds the region.
Box earth_centred_bounds(const Region& region);

bool in_lon_lat_box(const Region& region, const Position& position);

/// The distance along the surface between two Earth-centred points.
double surface_distance(const Position& a, const Position& b);

/// The fractions of the geodesic from `a` to `b` that lie inside.
Intervals geodesic_stays(const Region& region, const Position& a, const Position& b);

}  // namespace flyby
