#include <bit>

#include "join/sketches/sketch.hpp"
#include "motion/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "join/sketches/sketch_testing.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, Sketch::Block::sections>;
using Vector = hn::Vec<Floats>;

HWY_INLINE Vector all(float value) { return hn::Set(Floats(), value); }

HWY_INLINE Vector dot(const Vector (&a)[3], const Vector (&b)[3]) {
  return hn::MulAdd(a[0], b[0], hn::MulAdd(a[1], b[1], hn::Mul(a[2], b[2])));
}

/// What is known of the least distance between two tracks in each section.
struct Bounds {
  HWY_ALIGN float lower[Knots::most_sections];
  HWY_ALIGN float upper[Sketch::Block::sections];  ///< The least over the blocks.
};

HWY_INLINE void bound(const Sketch::Block& a, const Sketch::Block& b, float* lower, float* upper) {
  const Floats d;
  for (std::size_t i = 0; i < Sketch::Block::sections; i += hn::Lanes(d)) {
    Vector offset[3], change[3];
#pragma GCC unroll 3
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const float *first = &a.places[axis][i], *second = &b.places[axis][i];
      offset[axis] = hn::Sub(hn::LoadU(d, first), hn::LoadU(d, second));
      change[axis] =
          hn::Sub(hn::Sub(hn::LoadU(d, first + 1), hn::LoadU(d, second + 1)), offset[axis]);
    }
    const Vector back = hn::Div(dot(offset, change), hn::Max(dot(change, change), all(0x1p-120F)));
    const Vector time = hn::Max(hn::Min(back, all(0)), all(-1));
#pragma GCC unroll 3
    for (std::size_t axis = 0; axis < 3; ++axis)
      offset[axis] = hn::NegMulAdd(change[axis], time, offset[axis]);
    const Vector distance = hn::Sqrt(dot(offset, offset));
    const Vector below = hn::Add(hn::Load(d, &a.below[i]), hn::Load(d, &b.below[i]));
    const Vector above = hn::Add(hn::Load(d, &a.above[i]), hn::Load(d, &b.above[i]));
    hn::Store(hn::MulSub(distance, all(1 - Sketch::rounding), below), d, lower + i);
    const Vector most = hn::MulAdd(distance, all(1 + Sketch::rounding), above);
    hn::Store(hn::Min(most, hn::Load(d, upper + i)), d, upper + i);
  }
}

/// The work is listed first, so that no branch depends on a pair and many blocks are in flight.
HWY_INLINE void bound_all(std::span<const SketchPair> pairs, Bounds* bounds) {
  std::array<std::uint16_t, most_sketch_pairs * Sketch::most_blocks + 1> work;
  std::size_t count = 0;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    std::ranges::fill(bounds[i].lower, HUGE_VALF);
    std::ranges::fill(bounds[i].upper, HUGE_VALF);
    const std::uint32_t shared = pairs[i][0]->drawn & pairs[i][1]->drawn;
#pragma GCC unroll 4
    for (std::size_t block = 0; block < Sketch::most_blocks; ++block) {
      work[count] = static_cast<std::uint16_t>(i * Sketch::most_blocks + block);
      count += shared >> block & 1;
    }
  }
  for (const std::size_t item : std::span(work).first(count)) {
    const std::size_t i = item / Sketch::most_blocks, block = item % Sketch::most_blocks;
    bound(pairs[i][0]->blocks[block], pairs[i][1]->blocks[block],
          &bounds[i].lower[block * Sketch::Block::sections], bounds[i].upper);
  }
}

HWY_INLINE Vector least_of(std::span<const float> values) {
  Vector least = hn::Load(Floats(), values.data());
#pragma GCC unroll 4
  for (std::size_t i = hn::Lanes(Floats()); i < values.size(); i += hn::Lanes(Floats()))
    least = hn::Min(least, hn::Load(Floats(), &values[i]));
  return hn::MinOfLanes(Floats(), least);
}

void test_all(const SketchFrame& frame, std::span<const SketchPair> pairs,
              LargeArray<Lead>& leads) {
  const Floats d;
  const JoinQuery& query = frame.metric.query;
  const auto rounded_up = [](double length) {
    return static_cast<float>(std::min(length * (1 + Sketch::rounding), 1e38));
  };
  const float reach = rounded_up(query.within);
  Bounds bounds[most_sketch_pairs];
  bound_all(pairs, bounds);
  Lead* out = leads.extend(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const IndexPair boxes = {pairs[i][0]->box, pairs[i][1]->box};
    const auto radius = [&](std::uint32_t box) {
      return frame.tracks.radius(frame.boxes.spans[box].track);
    };
    const float radii = query.largest_radius ? rounded_up(radius(boxes.a) + radius(boxes.b)) : 0;
    const Vector limit = hn::Min(least_of(bounds[i].upper), all(reach + radii));
    std::uint64_t near = 0;
#pragma GCC unroll 4
    for (std::size_t first = 0; first < Knots::most_sections; first += hn::Lanes(d)) {
      std::uint64_t some = 0;
      hn::StoreMaskBits(d, hn::Le(hn::Load(d, &bounds[i].lower[first]), limit),
                        reinterpret_cast<std::uint8_t*>(&some));
      near |= some << first;
    }
    const auto& times = frame.knots.times;
    *out = {boxes,
            {times[std::countr_zero(near | std::uint64_t{1} << Knots::most_sections)].from,
             times[std::bit_width(near)].to},
            hn::GetLane(least_of(bounds[i].lower)) - radii};
    out += near != 0;
  }
  leads.resize(out - leads.data());
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

void test_sketches(const SketchFrame& frame, std::span<const SketchPair> pairs,
                   LargeArray<Lead>& leads) {
  FLYBY_KERNEL(test_all)(frame, pairs, leads);
}

}  // namespace flyby
#endif
