#pragma once

#include "join/boxes/track_boxes.hpp"

namespace flyby {

// Both change the latest boxes, which hold points on straight steps in open space.

/// Grows those from `first` on by whatever else the query lets a track reach: heights, radii,
/// curves and look-ahead.
void extend_reach(const Metric& metric, const Tracks& tracks, std::size_t first, TrackBoxes& boxes);

/// Moves those that have no image yet into the periodic box, with a copy for each other image that
/// reaches into it.
void add_ghosts(const Metric& metric, const Tracks& tracks, TrackBoxes& boxes);

}  // namespace flyby
