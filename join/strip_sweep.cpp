#include "join/strip_sweep.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "join/strip_sweep.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#ifndef FLYBY_STRIP_SWEEP_ONCE
#define FLYBY_STRIP_SWEEP_ONCE
namespace flyby {

/// One side of a strip against the other, or against itself.
struct StripPass {
  const StripColumns& probes;
  const StripColumns& others;
  const StripPlan& plan;
  float strip_start;
  bool probes_are_b;
};

constexpr std::size_t pairs_at_once = 2048;

}  // namespace flyby
#endif

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

std::uint64_t sweep_strip(const StripPass& pass, LargeArray<IndexPair>& found,
                          const PairSink& sink) {
  const hn::CappedTag<float, 8> d;
  const std::size_t stride = pass.probes.stride;
  const float* const others = pass.others.bounds.data();
  const std::uint32_t* const keys = pass.others.keys.data();
  const std::size_t strip_lows = pass.plan.strip_axis * stride;
  const std::size_t sweep_highs = (4 + pass.plan.sweep_axis) * stride;
  std::size_t count = found.size();
  found.resize(pairs_at_once + pass.others.size + 1);
  IndexPair* const out = found.data();

  std::uint64_t tests = 0;
  for (std::size_t i = 0; i < pass.probes.size; ++i) {
    const float* const probe = &pass.probes.bounds[i];
    const std::uint32_t last_key = sweep_key(probe[sweep_highs], pass.plan);
    const auto meets = [&](std::size_t at, std::size_t axis) HWY_ATTR {
      const std::size_t low = axis * stride, high = (4 + axis) * stride;
      return hn::And(hn::Le(hn::LoadU(d, others + low + at), hn::Set(d, probe[high])),
                     hn::Le(hn::Set(d, probe[low]), hn::LoadU(d, others + high + at)));
    };
    std::size_t at = pass.probes.partners[i];
    do {
      const auto hits =
          hn::And(hn::And(meets(at, 0), meets(at, 1)), hn::And(meets(at, 2), meets(at, 3)));
      std::array<std::uint8_t, 8> bits{};
      hn::StoreMaskBits(d, hits, bits.data());
      for (unsigned rest = bits[0]; rest != 0; rest &= rest - 1) {
        const std::size_t other = at + std::countr_zero(rest);
        const std::uint32_t a = pass.probes.indices[i], b = pass.others.indices[other];
        out[count] = pass.probes_are_b ? IndexPair{b, a} : IndexPair{a, b};
        // A pair belongs to the strip in which the later of the two starts.
        count += std::max(probe[strip_lows], others[strip_lows + other]) >= pass.strip_start;
      }
      at += hn::Lanes(d);
    } while (keys[at] <= last_key);
    tests += std::min(at, pass.others.size) - pass.probes.partners[i];
    if (count >= pairs_at_once) sink({out, std::exchange(count, 0)});
  }
  found.resize(count);
  return tests;
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

HWY_EXPORT(sweep_strip);

namespace {

constexpr std::size_t padding = 16;

void gather(std::span<const FloatBox> boxes, std::size_t split, const StripPlan& plan,
            std::span<const std::uint32_t> strip, std::array<StripColumns, 2>& sides) {
  // An odd number of cache lines keeps the columns from competing for one cache set.
  const std::size_t stride = ((strip.size() + padding + 15) / 16 | 1) * 16;
  for (StripColumns& side : sides) {
    side.stride = stride;
    side.bounds.resize(8 * stride);
    for (auto* column : {&side.keys, &side.indices, &side.partners}) column->resize(stride);
  }
  std::uint32_t a_count = 0, b_count = 0;
  const bool two_sided = split != SIZE_MAX;
  for (const std::uint32_t index : strip) {
    const bool is_b = index >= split;
    StripColumns& side = sides[is_b];
    const std::uint32_t at = is_b ? b_count : a_count;
    side.partners[at] = two_sided ? a_count + b_count - at : at + 1;
    a_count += !is_b;
    b_count += is_b;
    const FloatBox box = boxes[index];
    float* const bounds = &side.bounds[at];
#pragma GCC unroll 4
    for (std::size_t axis = 0; axis < 4; ++axis) {
      bounds[axis * stride] = box.low[axis];
      bounds[(4 + axis) * stride] = box.high[axis];
    }
    side.keys[at] = sweep_key(boxes[index].low[plan.sweep_axis], plan);
    side.indices[at] = index;
  }
  sides[0].size = a_count;
  sides[1].size = b_count;
  for (StripColumns& side : sides) {
    std::fill_n(&side.bounds[side.size], padding, NAN);
    std::fill_n(&side.keys[side.size], padding, UINT32_MAX);
  }
}

}  // namespace

std::uint64_t StripSweep::run(std::span<const FloatBox> boxes, std::size_t split,
                              const StripPlan& plan, std::span<const std::uint32_t> entries,
                              std::span<const std::size_t> ends, const PairSink& sink) {
  found_.clear();
  std::uint64_t tests = 0;
  for (std::size_t strip = 0, begin = 0; strip < ends.size(); begin = ends[strip++]) {
    if (ends[strip] - begin < 2) continue;
    gather(boxes, split, plan, entries.subspan(begin, ends[strip] - begin), sides_);
    const float start = strip == 0 ? -HUGE_VALF : plan.edges[strip - 1];
    const auto pass = [&](int probes, int others) {
      if (sides_[others].size == 0) return;
      tests += HWY_DYNAMIC_DISPATCH(sweep_strip)(
          {sides_[probes], sides_[others], plan, start, probes == 1}, found_, sink);
    };
    if (split == SIZE_MAX) {
      pass(0, 0);
    } else {
      pass(0, 1);
      pass(1, 0);
    }
  }
  if (!found_.empty()) sink(found_.span());
  return tests;
}

}  // namespace flyby
#endif
