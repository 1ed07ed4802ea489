#pragma once

#include <functional>

#include "join/boxes/strip_plan.hpp"
#include "join/tracks/tracks.hpp"

namespace flyby {

/// It may overwrite the pairs.
using PairSink = std::function<void(std::span<IndexPair>)>;

/// A box in grains. `high` wraps around and `size` stops at 65,535, so two that overlap always have
/// (b.high - a.high + a.size) <= (a.size + b.size) in such arithmetic, and few others do.
struct alignas(32) ShortBox {
  std::array<std::uint16_t, 4> high, size;
  std::uint32_t first_key, last_key;
  std::uint32_t first_strip, last_strip;
};

void shorten(std::span<const FloatBox> boxes, const StripPlan& plan, ShortBox* out);

/// Many boxes, as vectors for each bound. The even ones come first, and then the odd ones.
struct alignas(64) BoxBlock {
  static constexpr std::size_t boxes = 32;
  static std::size_t lane_of(std::size_t box) { return box % boxes / 2 + box % 2 * (boxes / 2); }

  std::array<std::array<std::uint16_t, boxes>, 4> high, size;
};

/// One side's boxes in one strip, in order of key.
struct StripSide {
  struct Summary {
    std::uint32_t first_key;
    /// A bit for each box that the block has, and for each that starts in this strip.
    std::array<std::uint32_t, 2> members;
  };

  std::uint32_t size = 0;
  LargeArray<BoxBlock> blocks;
  LargeArray<Summary> summaries;  ///< Of each block, and of an empty one after them.
  LargeArray<std::uint32_t> indices, last_keys;
  LargeArray<std::uint32_t> partners;  ///< For each, the first box to test it against.
};

/// The boxes of one block that a box overlaps.
struct BlockHits {
  std::uint32_t box, first, bits;
};

/// The vector half of BoxJoin.
class StripSweep {
 public:
  /// `entries` lists the boxes of each strip in order of key, up to that strip's place in `ends`.
  std::uint64_t run(const ShortBox* boxes, std::size_t split,
                    std::span<const std::uint32_t> entries, std::span<const std::size_t> ends,
                    const PairSink& sink);

 private:
  std::uint64_t sweep_side(int probes, int others, const PairSink& sink);
  void list_pairs(const StripSide& others, bool swapped);

  std::array<StripSide, 2> sides_;
  LargeArray<BlockHits> hits_;
  LargeArray<IndexPair> found_;
};

}  // namespace flyby
