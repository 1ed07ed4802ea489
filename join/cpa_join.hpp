#pragma once

#include <functional>

#include "flyby/context.hpp"
#include "join/results/stitcher.hpp"
#include "join/sweep/sweeper.hpp"

namespace flyby {

/// What the join of one buffer found.
struct JoinedBuffer {
  Interval time;
  double progress = 0;  ///< The share of the range's samples up to its end.
  JoinCounts counts;
  double window = 0;
};

/// Streams the buffers of `range`, without its first instant, through the operation's threads into
/// `stitcher`, and reports them one at a time in order. Ranges that tile the time can be joined
/// apart, and their fragments stitched in order. Returns the share of the work that went into
/// choosing windows.
double join_buffers(const JoinQuery& query, Interval range, const Context& context,
                    Stitcher& stitcher, const std::function<void(const JoinedBuffer&)>& on_buffer);

}  // namespace flyby
