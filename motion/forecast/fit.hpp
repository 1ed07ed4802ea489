#pragma once

#include <span>

#include "motion/forecast/recurrence.hpp"

namespace flyby {

/// The function that is likeliest to foretell the next `steps` positions of a track, whose own lie
/// one step apart, the oldest first. It is a fitted motion matrix, of at most this retrospect, when
/// that foretells the track's last positions far better than any simple trend. Otherwise it is a
/// blend of such trends.
Recurrence fit_recurrence(std::span<const Position> track, int dimensions, int retrospect,
                          int steps);

}  // namespace flyby
