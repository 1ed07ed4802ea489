#include "join/boxes/tube.hpp"

#include <bit>

#include "motion/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "join/boxes/tube.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 8>;
using Vector = hn::Vec<Floats>;

/// Some pairs, each as one tube that moves as the first does against the second.
struct RelativeTubes {
  static constexpr std::size_t size = 64;

  HWY_INLINE void set(std::size_t i, const Tube& a, const Tube& b) {
#if HWY_TARGET == HWY_SCALAR
    for (int axis = 0; axis < 3; ++axis) {
      starts[i][axis] = a.start[axis] - b.start[axis];
      moves[i][axis] = a.move[axis] - b.move[axis];
    }
    starts[i][3] = a.radius + b.radius;
    moves[i][3] = std::bit_cast<float>(std::array{std::max(a.from, b.from), std::min(a.to, b.to)});
#else
    const hn::FixedTag<float, 4> d;
    const hn::Repartition<std::uint16_t, decltype(d)> shorts;
    const auto places = hn::FirstN(d, 3);
    const auto flip = hn::IfThenElseZero(places, hn::SignBit(d));
    const auto half = [&](const Tube& tube, std::size_t first) HWY_ATTR {
      return hn::Load(d, reinterpret_cast<const float*>(&tube) + first);
    };
    hn::Store(hn::Add(half(a, 0), hn::Xor(half(b, 0), flip)), d, starts[i]);
    const auto a_life = hn::BitCast(shorts, half(a, 4)), b_life = hn::BitCast(shorts, half(b, 4));
    const auto life = hn::OddEven(hn::Min(a_life, b_life), hn::Max(a_life, b_life));
    hn::Store(hn::IfThenElse(places, hn::Sub(half(a, 4), half(b, 4)), hn::BitCast(d, life)), d,
              moves[i]);
#endif
  }

  /// TubePair::touch for a vector of them.
  HWY_INLINE std::uint64_t touching(std::size_t first) const {
    const Floats d;
    const hn::RebindToSigned<Floats> whole;
    Vector x, y, z, reach, u, v, w, life;
    hn::LoadInterleaved4(d, starts[first], x, y, z, reach);
    hn::LoadInterleaved4(d, moves[first], u, v, w, life);
    const auto time_of = [&](auto bits) HWY_ATTR {
      return hn::Mul(hn::ConvertTo(d, hn::And(bits, hn::Set(whole, UINT16_MAX))),
                     hn::Set(d, 1 / Tube::time_scale));
    };
    const Vector from = time_of(hn::BitCast(whole, life));
    const Vector to = time_of(hn::ShiftRight<16>(hn::BitCast(whole, life)));
    const Vector pace = hn::MulAdd(u, u, hn::MulAdd(v, v, hn::MulAdd(w, w, hn::Set(d, 0x1p-120F))));
    const Vector closing = hn::Neg(hn::MulAdd(x, u, hn::MulAdd(y, v, hn::Mul(z, w))));
    const Vector time = hn::Min(hn::Max(hn::Div(closing, pace), from), to);
    x = hn::MulAdd(u, time, x);
    y = hn::MulAdd(v, time, y);
    z = hn::MulAdd(w, time, z);
    const Vector squared = hn::MulAdd(x, x, hn::MulAdd(y, y, hn::Mul(z, z)));
    std::uint64_t bits = 0;
    hn::StoreMaskBits(d, hn::Not(hn::Gt(squared, hn::Mul(reach, reach))),
                      reinterpret_cast<std::uint8_t*>(&bits));
    return bits;
  }

  HWY_ALIGN float starts[size][4] = {}, moves[size][4] = {};
};

std::span<IndexPair> test_tubes(const Tube* tubes, std::span<IndexPair> pairs) {
  RelativeTubes some;
  std::size_t kept = 0;
  for (std::size_t first = 0; first < pairs.size(); first += RelativeTubes::size) {
    const std::size_t count = std::min(RelativeTubes::size, pairs.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      const IndexPair ahead =
          pairs[std::min(first + i + RelativeTubes::size / 2, pairs.size() - 1)];
      __builtin_prefetch(&tubes[ahead.a]);
      __builtin_prefetch(&tubes[ahead.b]);
      some.set(i, tubes[pairs[first + i].a], tubes[pairs[first + i].b]);
    }
    std::uint64_t touching = 0;
    for (std::size_t i = 0; i < count; i += hn::Lanes(Floats())) touching |= some.touching(i) << i;
    for (touching &= UINT64_MAX >> (64 - count); touching != 0; touching &= touching - 1)
      pairs[kept++] = pairs[first + std::countr_zero(touching)];
  }
  return pairs.first(kept);
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

std::span<IndexPair> keep_touching(const Tube* tubes, std::span<IndexPair> pairs) {
  return FLYBY_KERNEL(test_tubes)(tubes, pairs);
}

}  // namespace flyby
#endif
