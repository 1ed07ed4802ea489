#pragma once

#include "join/pair_walk.hpp"

namespace flyby {

/// Gives what walk_pair does, bit for bit, for each pair of `spans`. Vector instructions find the
/// least distance in every overlap, and only those where an encounter starts, ends or is closest
/// are solved. With `same_relation`, two tracks of one object are passed over.
std::uint64_t sweep_pairs(const Metric& metric, const Tracks& tracks, const Span* spans,
                          std::span<const IndexPair> pairs, bool same_relation,
                          LargeArray<Fragment>& fragments);

}  // namespace flyby
