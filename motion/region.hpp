#pragma once

#include <span>
#include <vector>

#include "motion/interval_arithmetic.hpp"

namespace flyby {

// The shapes that queries ask about, in any number of dimensions. Their methods are for open
// Cartesian space. motion/query_geometry.hpp has those for geographic and periodic relations.

/// An interval for each axis.
using Extent = std::span<const Interval>;

/// A closed box or ball.
struct Region {
  std::vector<Interval> box;  ///< Empty for a ball. An inverted lon crosses the antimeridian.
  std::vector<double> centre;
  double radius = 0;

  bool is_ball() const { return box.empty(); }
  std::size_t dimensions() const { return is_ball() ? centre.size() : box.size(); }
  Interval side(std::size_t axis) const;

  bool contains(std::span<const double> position) const;
  /// Never false for an extent with a position that contains() accepts.
  bool may_touch(Extent extent) const;
};

/// What a nearest-neighbour query measures from: a point, or the plane normal . x = offset.
struct Goal {
  std::vector<double> point;
  std::vector<double> normal;
  double offset = 0;

  bool is_plane() const { return point.empty(); }

  double distance(std::span<const double> position) const;
  /// Never above the distance() of a position in the extent.
  double least_distance(Extent extent) const;
};

double euclidean_distance(std::span<const double> a, std::span<const double> b);

}  // namespace flyby
