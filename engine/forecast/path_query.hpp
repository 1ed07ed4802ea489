#pragma once

#include "flyby/predictor.hpp"
#include "index/stp/search.hpp"
#include "motion/query_geometry.hpp"

namespace flyby {

/// A range query on predicted paths. Its times are steps from the start of the horizon.
class PathQuery {
 public:
  PathQuery(const Schema& schema, const Region& region, Interval steps);

  /// The instants of the horizon that enclose the query's time.
  int first() const { return static_cast<int>(std::floor(steps_.from)); }
  int last() const { return static_cast<int>(std::ceil(steps_.to)); }
  /// `path` has the positions from first() to last().
  Intervals stays(std::span<const Position> path) const;
  /// For a path over the whole horizon.
  bool visited_by(std::span<const Position> path) const {
    return !stays(path.first(last() + 1).subspan(first())).empty();
  }

  /// The filter step. `definite` is false for all unless it is wanted.
  void search(stp::Tree& tree, bool wants_definite,
              const std::function<void(std::string_view id, bool definite)>& on_candidate) const;
  /// Filter and refinement. Counts `rows`, and in the details `candidates` and `refined`.
  Stats visitors(stp::Tree& tree, const Refinement& refine,
                 const VisitorCallback& on_visitor) const;

 private:
  bool encloses(const Position& centre, double radius) const;

  Schema schema_;
  Region region_;
  RegionGeometry geometry_;
  Interval steps_;
};

/// The position at a time, in steps from the first position of a path that reaches that far.
Position position_on(const Schema& schema, std::span<const Position> path, double steps);

}  // namespace flyby
