#pragma once

#include "join/boxes/track_boxes.hpp"
#include "join/sketches/lead.hpp"
#include "join/solve/pair_walk.hpp"

namespace flyby {

/// Gives what PairWalk does, bit for bit, for each lead. Vector instructions find the least
/// distance in every overlap of two steps, and only the overlaps where an encounter starts, ends or
/// is closest are solved. In a self join, two tracks of one object are passed over. Returns the
/// number of overlaps.
std::uint64_t sweep_pairs(const Metric& metric, const Tracks& tracks, const TrackBoxes& boxes,
                          std::span<const Lead> leads, LargeArray<Fragment>& fragments);

}  // namespace flyby
