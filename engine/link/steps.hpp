#pragma once

#include "engine/link/units.hpp"
#include "join/link/patch.hpp"

namespace flyby {

/// Checks the detections, and groups those that `options` select into time steps.
linking::Steps make_steps(const Detections& detections, const LinkOptions& options,
                          const LinkUnits& units, const Context& context);

/// Throws Error::Kind::limit when so many detections cannot be linked in the context's memory.
void require_room_for(std::uint64_t detections, std::uint64_t other_bytes, const Context& context);

}  // namespace flyby
