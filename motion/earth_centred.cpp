#include <algorithm>

#include "motion/dispatch.hpp"
#include "motion/geodesy.hpp"
#include "motion/wgs84.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "motion/earth_centred.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::CappedTag<double, 4>;
using Vector = hn::Vec<Reals>;

/// Each series is a long chain of steps, so this many vectors go through it side by side.
constexpr std::size_t abreast = 4;
using Vectors = Vector[abreast];
constexpr std::size_t points_abreast = abreast / 2 * hn::MaxLanes(Reals());

/// The coefficients of (-x^2)^i / (first + 2i)!, to the last that matters for |x| <= pi/4.
constexpr std::array<double, 9> taylor_terms(int first) {
  std::array<double, 9> terms = {1};
  for (int i = 1; i < 9 - first; ++i)
    terms[i] = -terms[i - 1] / ((first + 2 * i - 1) * (first + 2 * i));
  return terms;
}

/// Gives sin(x) / x and cos(x).
HWY_INLINE void taylor_series(const Vectors& squares, Vectors& sines, Vectors& cosines) {
  static constexpr auto sine = taylor_terms(1), cosine = taylor_terms(0);
  const Reals d;
  for (std::size_t k = 0; k < abreast; ++k) {
    sines[k] = hn::Set(d, sine[7]);
    cosines[k] = hn::Add(hn::Mul(hn::Set(d, cosine[8]), squares[k]), hn::Set(d, cosine[7]));
  }
  // Unrolled, the chains would be laid out one after another.
#pragma GCC unroll 1
  for (int i = 6; i >= 0; --i) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < abreast; ++k) {
      sines[k] = hn::Add(hn::Mul(sines[k], squares[k]), hn::Set(d, sine[i]));
      cosines[k] = hn::Add(hn::Mul(cosines[k], squares[k]), hn::Set(d, cosine[i]));
    }
  }
}

/// Reduces by whole right angles first, which is exact in degrees.
HWY_INLINE void sines_and_cosines(const Vectors& degrees, Vectors& sines, Vectors& cosines) {
  const Reals d;
  const hn::RebindToUnsigned<Reals> bits;
  const Vector rounder = hn::Set(d, 0x1.8p52);
  Vectors shifted, x, squares;
#pragma GCC unroll 4
  for (std::size_t k = 0; k < abreast; ++k) {
    shifted[k] = hn::Add(hn::Mul(degrees[k], hn::Set(d, 1.0 / 90)), rounder);
    const Vector rest = hn::Sub(degrees[k], hn::Mul(hn::Sub(shifted[k], rounder), hn::Set(d, 90)));
    x[k] = hn::Mul(rest, hn::Set(d, wgs84::degree));
    squares[k] = hn::Mul(x[k], x[k]);
  }
  taylor_series(squares, sines, cosines);

  const auto one = hn::Set(bits, 1);
  const auto sign_of = [&](auto turns) HWY_ATTR {
    return hn::BitCast(d, hn::ShiftLeft<63>(hn::ShiftRight<1>(turns)));
  };
#pragma GCC unroll 4
  for (std::size_t k = 0; k < abreast; ++k) {
    const Vector s = hn::Mul(x[k], sines[k]), c = cosines[k];
    const auto quadrant = hn::BitCast(bits, shifted[k]);
    const auto odd = hn::RebindMask(d, hn::TestBit(quadrant, one));
    sines[k] = hn::Xor(hn::IfThenElse(odd, c, s), sign_of(quadrant));
    cosines[k] = hn::Xor(hn::IfThenElse(odd, s, c), sign_of(hn::Add(quadrant, one)));
  }
}

void convert_points(const double* lon, const double* lat, double* x, double* y, double* z,
                    std::size_t count) {
  const Reals d;
  constexpr std::size_t at_once = 64, lanes = hn::MaxLanes(d);
  const Vector e2 = hn::Set(d, wgs84::eccentricity_squared), one = hn::Set(d, 1);
  for (std::size_t first = 0; first < count; first += at_once) {
    const std::size_t end = std::min(count, first + at_once);
    HWY_ALIGN double cos_lat[at_once];
    for (std::size_t i = first; i < end; i += points_abreast) {
      Vectors sines, cosines;
      sines_and_cosines({hn::LoadU(d, lon + i), hn::LoadU(d, lon + i + lanes),
                         hn::LoadU(d, lat + i), hn::LoadU(d, lat + i + lanes)},
                        sines, cosines);
#pragma GCC unroll 2
      for (std::size_t k = 0; k < 2; ++k) {
        hn::StoreU(cosines[k], d, x + i + k * lanes);
        hn::StoreU(sines[k], d, y + i + k * lanes);
        hn::StoreU(sines[2 + k], d, z + i + k * lanes);
        hn::Store(cosines[2 + k], d, cos_lat + (i - first) + k * lanes);
      }
    }
    for (std::size_t i = first; i < end; i += lanes) {
      const Vector sin_lat = hn::LoadU(d, z + i);
      const Vector normal = hn::Div(hn::Set(d, wgs84::equatorial_radius),
                                    hn::Sqrt(hn::Sub(one, hn::Mul(e2, hn::Mul(sin_lat, sin_lat)))));
      const Vector parallel = hn::Mul(normal, hn::Load(d, cos_lat + (i - first)));
      hn::StoreU(hn::Mul(parallel, hn::LoadU(d, x + i)), d, x + i);
      hn::StoreU(hn::Mul(parallel, hn::LoadU(d, y + i)), d, y + i);
      hn::StoreU(hn::Mul(hn::Mul(normal, hn::Sub(one, e2)), sin_lat), d, z + i);
    }
  }
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

void to_earth_centred(const double* lon, const double* lat, double* x, double* y, double* z,
                      std::size_t count) {
  FLYBY_KERNEL(convert_points)(lon, lat, x, y, z, count);
}

}  // namespace flyby
#endif
