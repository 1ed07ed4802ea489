#pragma once

#include "join/tracks/tracks.hpp"

namespace flyby {

/// Two boxes whose steps are worth following.
struct Lead {
  IndexPair boxes;
  Interval near;             ///< No other part of the window matters.
  float least = -HUGE_VALF;  ///< They come no closer, by the measure of ClosestPairs::bound_of.
};

}  // namespace flyby
