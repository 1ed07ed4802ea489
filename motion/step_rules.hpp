#pragma once

#include "motion/geodesy.hpp"
#include "motion/time.hpp"
#include "motion/vector.hpp"

namespace flyby {

/// Which consecutive samples are connected.
struct StepRules {
  double max_gap = infinity;    ///< In ticks.
  double max_speed = infinity;  ///< In the relation's units, so per second for calendar time.

  bool connects_all() const { return max_gap == infinity && max_speed == infinity; }

  /// `ticks` is the step's duration. The positions are Earth-centred when geographic.
  bool connects(double ticks, const Position& from, const Position& to,
                const Schema& schema) const {
    if (ticks > max_gap) return false;
    if (max_speed == infinity) return true;
    const Position step = nearest_image(minus(to, from), schema.period);
    const double chord = std::sqrt(dot(step, step));
    // Below longest_chord, the surface is longer than the chord by a micrometre at most.
    const bool curved = schema.geographic() && chord > longest_chord;
    return (curved ? surface_distance(chord) : chord) <= max_speed * from_ticks(ticks, schema.time);
  }
};

}  // namespace flyby
