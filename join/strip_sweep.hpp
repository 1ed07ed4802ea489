#pragma once

#include <functional>

#include "join/strip_plan.hpp"
#include "join/tracks.hpp"
#include "motion/radix_sort.hpp"

namespace flyby {

using PairSink = std::function<void(std::span<const IndexPair>)>;

inline std::uint32_t sweep_key(float value, const StripPlan& plan) {
  return ordered_bits(value + 0.0F) & plan.key_mask;
}

/// One side's boxes in one strip, as columns in order of key.
struct StripColumns {
  LargeArray<float> bounds;  ///< Four lows and four highs, `stride` apart.
  std::size_t stride = 0, size = 0;
  LargeArray<std::uint32_t> keys, indices;
  LargeArray<std::uint32_t> partners;  ///< For each, the first box to test it against.
};

/// The vector half of BoxJoin.
class StripSweep {
 public:
  /// `entries` lists the boxes of each strip in order of key, up to that strip's place in `ends`.
  std::uint64_t run(std::span<const FloatBox> boxes, std::size_t split, const StripPlan& plan,
                    std::span<const std::uint32_t> entries, std::span<const std::size_t> ends,
                    const PairSink& sink);

 private:
  std::array<StripColumns, 2> sides_;
  LargeArray<IndexPair> found_;
};

}  // namespace flyby
