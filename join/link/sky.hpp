#pragma once

#include <cstdint>
#include <vector>

#include "join/link/patch.hpp"

namespace flyby::linking {

/// The unit vector towards a longitude and latitude, moved by a small `shift` east and north.
/// All angles here are in degrees.
Position direction(double longitude, double latitude, const Position& shift = {});

/// Projects detections whose centres are directions onto tangent planes, with x east and y north.
///
/// A small field has one plane. A wide one is cut into cells, each of which owns the tracks that
/// start in it, no later than step `max_missing`, and also holds all that those can reach.
/// Throws Error::Kind::usage when that reach is too far for a plane, and Error::Kind::limit, before
/// it copies anything, when the patches of a wide field and their indexes would exceed `memory`.
std::vector<Steps> project_sky(Steps steps, const IndexPlan& plan, std::uint64_t memory);

}  // namespace flyby::linking
