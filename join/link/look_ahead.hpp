#pragma once

#include <vector>

#include "join/link/partial_track.hpp"

namespace flyby::linking {

/// Like PartialTrack::gather(), for a track with fewer detections than its model has parameters.
/// It leaves out most of those with which the track could not go on in any of the next
/// `spare` + 1 steps, which must exist. A dense search spends most of its time here.
void gather_with_sequel(PartialTrack& track, std::size_t step, std::size_t spare,
                        std::vector<const Sighting*>& found);

}  // namespace flyby::linking
