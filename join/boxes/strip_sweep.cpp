#include "join/boxes/strip_sweep.hpp"

#include <bit>
#include <numeric>
#include <utility>

#include "motion/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "join/boxes/strip_sweep.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Shorts = hn::CappedTag<std::uint16_t, BoxBlock::boxes / 2>;

void shorten_boxes(std::span<const FloatBox> boxes, const StripPlan& plan, ShortBox* out) {
  const hn::CappedTag<float, 4> d;
  const hn::RebindToSigned<decltype(d)> whole;
  const hn::Rebind<std::uint16_t, decltype(d)> shorts;
  const auto most = hn::Set(d, StripPlan::most_grains);
  for (const FloatBox& box : boxes) {
    std::array<std::int32_t, 4> lows, highs;
    for (std::size_t axis = 0; axis < 4; axis += hn::Lanes(d)) {
      const auto grains = [&](const std::array<float, 4>& bounds) HWY_ATTR {
        const auto scaled = hn::Mul(hn::Load(d, &bounds[axis]), hn::LoadU(d, &plan.scales[axis]));
        return hn::ConvertTo(whole, hn::Min(hn::Max(scaled, hn::Neg(most)), most));
      };
      const auto low = grains(box.low), high = hn::Max(low, grains(box.high));
      hn::StoreU(hn::DemoteTo(shorts, hn::And(high, hn::Set(whole, UINT16_MAX))), shorts,
                 &out->high[axis]);
      hn::StoreU(hn::DemoteTo(shorts, hn::Sub(high, low)), shorts, &out->size[axis]);
      hn::StoreU(low, whole, &lows[axis]);
      hn::StoreU(high, whole, &highs[axis]);
    }
    out->first_key = plan.key_of(lows[plan.sweep_axis]);
    out->last_key = plan.key_of(highs[plan.sweep_axis]);
    out->first_strip = plan.strip_of(lows[plan.strip_axis]);
    out->last_strip = plan.strip_of(highs[plan.strip_axis]);
    ++out;
  }
}

struct Probe {
  HWY_INLINE Probe(const BoxBlock& block, std::size_t lane) {
#pragma GCC unroll 4
    for (int axis = 0; axis < 4; ++axis) {
      size[axis] = hn::Set(Shorts(), block.size[axis][lane]);
      low[axis] = hn::Sub(hn::Set(Shorts(), block.high[axis][lane]), size[axis]);
    }
  }

  HWY_INLINE auto gap(const BoxBlock& block, std::size_t lane, int axis) const {
    return hn::SaturatedSub(
        hn::Sub(hn::Load(Shorts(), &block.high[axis][lane]), low[axis]),
        hn::SaturatedAdd(hn::Load(Shorts(), &block.size[axis][lane]), size[axis]));
  }

  HWY_INLINE auto meets(const BoxBlock& block, std::size_t lane) const {
    const auto gaps = hn::Or(hn::Or(gap(block, lane, 0), gap(block, lane, 1)),
                             hn::Or(gap(block, lane, 2), gap(block, lane, 3)));
    return hn::VecFromMask(Shorts(), hn::Eq(gaps, hn::Zero(Shorts())));
  }

  HWY_INLINE std::uint32_t hits(const BoxBlock& block) const {
    constexpr std::size_t half = BoxBlock::boxes / 2;
    std::uint32_t bits = 0;
    for (std::size_t lane = 0; lane < half; lane += hn::Lanes(Shorts())) {
      const auto even = meets(block, lane), odd = meets(block, half + lane);
#if HWY_TARGET == HWY_SCALAR
      const std::uint64_t some = (hn::GetLane(even) & 1) | (hn::GetLane(odd) & 2);
#else
      // Masks of bytes turn into bits at once, which wider ones do not.
      const hn::Repartition<std::uint8_t, Shorts> bytes;
      const auto both = hn::OddEven(hn::BitCast(bytes, odd), hn::BitCast(bytes, even));
      std::uint64_t some = 0;
      hn::StoreMaskBits(bytes, hn::MaskFromVec(both), reinterpret_cast<std::uint8_t*>(&some));
#endif
      bits |= static_cast<std::uint32_t>(some) << 2 * lane;
    }
    return bits;
  }

  hn::Vec<Shorts> low[4], size[4];
};

/// Tests probes from `next` on, until `hits` has `enough`. Returns the number of blocks tested.
std::uint64_t probe_blocks(const StripSide& probes, const StripSide& others, std::uint32_t& next,
                           std::size_t enough, LargeArray<BlockHits>& hits) {
  hits.resize(enough + others.blocks.size());
  BlockHits* out = hits.data();
  const BlockHits* const full = out + enough;
  const BoxBlock* const blocks = others.blocks.data();
  const StripSide::Summary* const summaries = others.summaries.data();
  const std::uint32_t size = probes.size;
  std::uint64_t tested = 0;
  std::uint32_t i = next;
  for (; i < size && out < full; ++i) {
    const std::uint32_t index = probes.indices[i], partner = probes.partners[i];
    const Probe probe(probes.blocks[i / BoxBlock::boxes], BoxBlock::lane_of(i));
    const std::uint32_t last_key = probes.last_keys[i];
    // A pair belongs to the strip in which the later of the two starts.
    const bool started_earlier =
        (probes.summaries[i / BoxBlock::boxes].members[1] >> i % BoxBlock::boxes & 1) == 0;
    std::uint32_t block = partner / BoxBlock::boxes;
    std::uint32_t wanted = UINT32_MAX << partner % BoxBlock::boxes;
    // No branch depends on the hits, so the tests of many blocks overlap.
    do {
      const std::uint32_t bits = probe.hits(blocks[block]) & std::exchange(wanted, UINT32_MAX) &
                                 summaries[block].members[started_earlier];
      *out = {index, static_cast<std::uint32_t>(block * BoxBlock::boxes), bits};
      out += bits != 0;
    } while (summaries[++block].first_key <= last_key);
    tested += block - partner / BoxBlock::boxes;
  }
  next = i;
  hits.resize(out - hits.data());
  return tested;
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {
namespace {

constexpr std::size_t hits_at_once = 256, pairs_at_once = 1024;

/// Notes for each box how many of the other side come before it.
void deal(std::span<const std::uint32_t> strip, std::size_t split,
          std::array<StripSide, 2>& sides) {
  const auto size = static_cast<std::uint32_t>(strip.size());
  for (StripSide& side : std::span(sides).first(split == SIZE_MAX ? 1 : 2)) {
    side.indices.resize(size);
    side.partners.resize(size);
  }
  std::uint32_t b_count = 0;
  if (split == SIZE_MAX) {
    std::ranges::copy(strip, sides[0].indices.begin());
    std::iota(sides[0].partners.begin(), sides[0].partners.end(), 1);
  }
  for (std::uint32_t i = 0; i < size && split != SIZE_MAX; ++i) {
    const std::uint32_t is_b = strip[i] >= split;
    const std::uint32_t at = (b_count & -is_b) | ((i - b_count) & (is_b - 1));
    b_count += is_b;
    sides[is_b].indices[at] = strip[i];
    sides[is_b].partners[at] = i - at;
  }
  sides[0].size = size - b_count;
  sides[1].size = b_count;
}

void fill_blocks(const ShortBox* boxes, std::uint32_t strip, StripSide& side) {
  constexpr std::uint32_t prefetch_distance = 12, whole = BoxBlock::boxes;
  const std::uint32_t size = side.size, blocks = size / whole + 1;
  const std::uint32_t* const indices = side.indices.data();
  side.last_keys.resize(size);
  std::uint32_t* const last_keys = side.last_keys.data();
  side.blocks.resize(blocks);
  side.summaries.resize(blocks + 1);
  side.blocks.back() = {};
  side.summaries[blocks - 1] = side.summaries[blocks] = {UINT32_MAX, {}};
  for (std::uint32_t first = 0; first < size; first += whole) {
    BoxBlock& block = side.blocks[first / whole];
    const std::uint32_t count = std::min(whole, size - first);
    std::uint32_t starts = 0;
    for (std::uint32_t i = 0; i < count; ++i) {
      __builtin_prefetch(&boxes[indices[std::min(first + i + prefetch_distance, size - 1)]]);
      const ShortBox& box = boxes[indices[first + i]];
      const std::size_t lane = BoxBlock::lane_of(i);
      last_keys[first + i] = box.last_key;
#pragma GCC unroll 4
      for (std::size_t axis = 0; axis < 4; ++axis) {
        block.high[axis][lane] = box.high[axis];
        block.size[axis][lane] = box.size[axis];
      }
      starts |= std::uint32_t{box.first_strip == strip} << i;
    }
    side.summaries[first / whole] = {boxes[indices[first]].first_key,
                                     {UINT32_MAX >> (whole - count), starts}};
  }
}

}  // namespace

void shorten(std::span<const FloatBox> boxes, const StripPlan& plan, ShortBox* out) {
  FLYBY_KERNEL(shorten_boxes)(boxes, plan, out);
}

/// Each round takes one pair from every block that has any left, which needs no branch.
void StripSweep::list_pairs(const StripSide& others, bool swapped) {
  const std::size_t before = found_.size();
  const std::uint32_t* const indices = others.indices.data();
  while (!hits_.empty()) {
    IndexPair* out = found_.extend(hits_.size());
    BlockHits* kept = hits_.data();
    for (const auto [box, first, bits] : hits_) {
      *out++ = {box, indices[first + std::countr_zero(bits)]};
      const std::uint32_t rest = bits & (bits - 1);
      *kept = {box, first, rest};
      kept += rest != 0;
    }
    hits_.resize(kept - hits_.data());
  }
  if (!swapped) return;
  for (IndexPair& pair : found_.span().subspan(before)) std::swap(pair.a, pair.b);
}

std::uint64_t StripSweep::sweep_side(int probes, int others, const PairSink& sink) {
  const StripSide &a = sides_[probes], &b = sides_[others];
  std::uint64_t blocks = 0;
  for (std::uint32_t next = 0; next < a.size;) {
    blocks += FLYBY_KERNEL(probe_blocks)(a, b, next, hits_at_once, hits_);
    list_pairs(b, probes == 1);
    if (found_.size() < pairs_at_once) continue;
    sink(found_.span());
    found_.clear();
  }
  return blocks * std::min<std::size_t>(BoxBlock::boxes, b.size);
}

std::uint64_t StripSweep::run(const ShortBox* boxes, std::size_t split,
                              std::span<const std::uint32_t> entries,
                              std::span<const std::size_t> ends, const PairSink& sink) {
  const int last_side = split == SIZE_MAX ? 0 : 1;
  found_.clear();
  std::uint64_t tests = 0;
  std::size_t begin = 0;
  for (std::uint32_t strip = 0; strip < ends.size(); begin = ends[strip++]) {
    if (ends[strip] - begin < 2) continue;
    deal(entries.subspan(begin, ends[strip] - begin), split, sides_);
    if (sides_[0].size == 0 || sides_[last_side].size == 0) continue;
    for (int side = 0; side <= last_side; ++side) fill_blocks(boxes, strip, sides_[side]);
    for (int side = 0; side <= last_side; ++side) tests += sweep_side(side, last_side - side, sink);
  }
  if (!found_.empty()) sink(found_.span());
  return tests;
}

}  // namespace flyby
#endif
