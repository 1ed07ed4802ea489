#pragma once

#include "flyby/sample.hpp"
#include "motion/box.hpp"
#include "motion/region.hpp"

namespace flyby {

// Queries on steps in a relation's own space: Cartesian, periodic or geographic. A Box is
// Earth-centred when geographic, and wrapped into the box when periodic.

/// The position a fraction of the way through a step, which is exactly `a` at 0 and `b` at 1.
Position along_step(const Schema& schema, const Position& a, const Position& b, double fraction);

class RegionGeometry {
 public:
  RegionGeometry(const Schema& schema, Region region);

  bool may_touch(const Box& box) const;
  bool contains(const Position& position) const;
  /// The fractions of a step, within `part`, that lie inside.
  Intervals step_stays(const Position& a, const Position& b, Interval part = {0, 1}) const;

 private:
  Intervals straight_stays(const Position& a, const Position& b, Interval part) const;

  Schema schema_;
  Region region_;
  Position middle_ = {};   // Earth-centred when geographic.
  Position repeats_ = {};  // The period, except on an axis that the region fills.
  Box bounds_;             // When geographic.
};

class GoalGeometry {
 public:
  GoalGeometry(const Schema& schema, Goal goal);

  double distance(const Position& position) const;
  double least_distance(const Box& box) const;

 private:
  Schema schema_;
  Goal goal_;
  Position point_ = {};  // Earth-centred when geographic.
};

}  // namespace flyby
