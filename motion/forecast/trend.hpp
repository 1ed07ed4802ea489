#pragma once

#include <span>

#include "motion/forecast/recurrence.hpp"

namespace flyby {

// Recurrences of a fixed, stable shape, for tracks too short or noisy to fit a matrix to.
// A track holds positions one step apart, the oldest first, and is not empty.

/// Repeats the last move.
Recurrence straight_line(std::span<const Position> track, int dimensions);

/// A mean of five trends, each weighted by how well it foretold the track's last steps: the last
/// move, the mean of the last three, a turn that eases off, slowing down, and standing still.
Recurrence blended_trend(std::span<const Position> track, int dimensions);

/// The least summed error with which any one trend foretells the last `held_out` positions from
/// those before them, of which there are at least three.
double best_trend_error(std::span<const Position> track, std::size_t held_out);

}  // namespace flyby
