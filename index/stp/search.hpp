#pragma once

#include "index/nearest_set.hpp"
#include "index/stp/tree.hpp"

namespace flyby::stp {

// The filter step of queries. Times are steps from the present, within the horizon.

/// A region in the tree's space.
struct Filter {
  std::function<bool(const Box&)> may_touch;
  /// Never true unless the ball lies inside.
  std::function<bool(const Position& centre, double radius)> encloses;
};

/// Reports every object whose path may be in the region during `steps`, and whether it surely is.
void search(Tree& tree, const Filter& filter, Interval steps,
            const std::function<void(std::string_view id, bool definite)>& on_candidate);

/// Reports every object that could get into `found`, which the callback is to fill, looking at
/// the nearest nodes first.
void search_nearest(Tree& tree, const std::function<double(const Box&)>& least_distance,
                    double steps, const NearestSet& found,
                    const std::function<void(std::string_view id)>& on_candidate);

}  // namespace flyby::stp
