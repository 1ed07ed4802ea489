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

/// The sum over i of (-x^2)^i / (first + 2i)!, to the last term that matters for |x| <= pi/4.
template <int first>
HWY_INLINE Vector taylor_series(Vector square) {
  constexpr auto terms = [] {
    std::array<double, 9 - first> coefficients = {1};
    for (int i = 1; i < 9 - first; ++i) {
      coefficients[i] = -coefficients[i - 1] / ((first + 2 * i - 1) * (first + 2 * i));
    }
    return coefficients;
  }();
  Vector sum = hn::Set(Reals(), terms.back());
#pragma GCC unroll 8
  for (int i = 7 - first; i >= 0; --i) {
    sum = hn::Add(hn::Mul(sum, square), hn::Set(Reals(), terms[i]));
  }
  return sum;
}

/// Reduces by whole right angles first, which is exact in degrees.
HWY_INLINE void sine_and_cosine(Vector degrees, Vector& sine, Vector& cosine) {
  const Reals d;
  const hn::RebindToUnsigned<Reals> bits;
  const Vector rounder = hn::Set(d, 0x1.8p52);
  const Vector shifted = hn::Add(hn::Mul(degrees, hn::Set(d, 1.0 / 90)), rounder);
  const Vector rest = hn::Sub(degrees, hn::Mul(hn::Sub(shifted, rounder), hn::Set(d, 90)));
  const Vector x = hn::Mul(rest, hn::Set(d, wgs84::degree));
  const Vector s = hn::Mul(x, taylor_series<1>(hn::Mul(x, x)));
  const Vector c = taylor_series<0>(hn::Mul(x, x));

  const auto quadrant = hn::BitCast(bits, shifted);
  const auto one = hn::Set(bits, 1);
  const auto odd = hn::RebindMask(d, hn::TestBit(quadrant, one));
  const auto sign_of = [&](auto turns) HWY_ATTR {
    return hn::BitCast(d, hn::ShiftLeft<63>(hn::ShiftRight<1>(turns)));
  };
  sine = hn::Xor(hn::IfThenElse(odd, c, s), sign_of(quadrant));
  cosine = hn::Xor(hn::IfThenElse(odd, s, c), sign_of(hn::Add(quadrant, one)));
}

void convert_points(double* x, double* y, double* z, std::size_t count) {
  const Reals d;
  const Vector e2 = hn::Set(d, wgs84::eccentricity_squared), one = hn::Set(d, 1);
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    Vector sin_lon, cos_lon, sin_lat, cos_lat;
    sine_and_cosine(hn::LoadU(d, x + i), sin_lon, cos_lon);
    sine_and_cosine(hn::LoadU(d, y + i), sin_lat, cos_lat);
    const Vector normal = hn::Div(hn::Set(d, wgs84::equatorial_radius),
                                  hn::Sqrt(hn::Sub(one, hn::Mul(e2, hn::Mul(sin_lat, sin_lat)))));
    const Vector parallel = hn::Mul(normal, cos_lat);
    hn::StoreU(hn::Mul(parallel, cos_lon), d, x + i);
    hn::StoreU(hn::Mul(parallel, sin_lon), d, y + i);
    hn::StoreU(hn::Mul(hn::Mul(normal, hn::Sub(one, e2)), sin_lat), d, z + i);
  }
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

void to_earth_centred(double* lon_to_x, double* lat_to_y, double* z, std::size_t count) {
  FLYBY_KERNEL(convert_points)(lon_to_x, lat_to_y, z, count);
}

}  // namespace flyby
#endif
