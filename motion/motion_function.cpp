#include "motion/motion_function.hpp"

#include <numbers>
#include <numeric>

#include "flyby/error.hpp"
#include "motion/curve_stays.hpp"

namespace flyby {
namespace {

using Kind = Family::Kind;
using std::numbers::pi;

Interval cosine(Interval angle) {
  angle = padded(widened(angle, rounding_margin));
  if (!(angle.length() < 2 * pi)) return {-1, 1};
  Interval values = hull(only(std::cos(angle.from)), only(std::cos(angle.to)));
  const auto passes = [&](double phase) {
    return std::ceil((angle.from - phase) / (2 * pi)) <= (angle.to - phase) / (2 * pi);
  };
  if (passes(0)) values.to = 1;
  if (passes(pi)) values.from = -1;
  return values;
}

}  // namespace

Kinematics::Kinematics(const Family& family, Basis basis)
    : family_(family),
      basis_(std::move(basis)),
      basis_values_(family.terms),
      position_(family.dimensions),
      shifted_(family.terms),
      sizes_(family.terms),
      extent_(family.dimensions) {}

std::span<const double> Kinematics::basis_at(double time) const {
  if (basis_time_ == time) return basis_values_;
  basis_time_.reset();
  if (family_.kind == Kind::harmonic) {
    basis_values_ = {1, std::cos(family_.omega * time), std::sin(family_.omega * time)};
  } else {
    basis_(time, basis_values_);
  }
  for (const double value : basis_values_) {
    if (!std::isfinite(value)) {
      throw Error(Error::Kind::usage, "a basis function is not finite at the time asked for.");
    }
  }
  basis_time_ = time;
  return basis_values_;
}

std::span<const double> Kinematics::position(const Function& function, double time) const {
  for (std::size_t axis = 0; axis < family_.dimensions; ++axis) {
    const Coefficients c = function.parameters.subspan(axis * family_.terms, family_.terms);
    position_[axis] = family_.timed()
                          ? evaluate(c, time - function.time)
                          : std::inner_product(c.begin(), c.end(), basis_at(time).begin(), 0.0);
  }
  return position_;
}

Intervals Kinematics::stays(const Function& function, const Region& region, Interval time) const {
  if (time.from == time.to) {
    return region.contains(position(function, time.from)) ? Intervals{time} : Intervals{};
  }
  if (!family_.timed()) return harmonic_stays(function.parameters, family_.omega, region, time);

  const Interval own = time - only(function.time);
  const auto absolute = [&](double t) { return std::clamp(function.time + t, time.from, time.to); };
  Intervals stays;
  for (const Interval stay : polynomial_stays(function.parameters, region, own)) {
    append(stays, {stay.from == own.from ? time.from : absolute(stay.from),
                   stay.to == own.to ? time.to : absolute(stay.to)});
  }
  return stays;
}

double Kinematics::peak_acceleration(const Function& function, Interval time) const {
  double peak = 0;
  for (std::size_t axis = 0; axis < family_.dimensions && family_.terms > 2; ++axis) {
    const Coefficients c = function.parameters.subspan(axis * family_.terms, family_.terms);
    peak =
        std::hypot(peak, family_.timed() ? magnitude(polynomial_range(derivative(derivative(c)),
                                                                      time - only(function.time)))
                                         : family_.omega * family_.omega * std::hypot(c[1], c[2]));
  }
  return peak;
}

void Kinematics::expand(const Function& function, const Expansion& expansion,
                        std::span<Interval> box) const {
  const std::size_t terms = family_.terms;
  for (std::size_t first = 0; first < box.size(); first += terms) {
    const Coefficients c = function.parameters.subspan(first, terms);
    for (std::size_t i = 0; i < terms; ++i) sizes_[i] = std::abs(shifted_[i] = c[i]);
    if (family_.timed()) {
      shift_polynomial(shifted_, expansion.time - function.time);
      shift_polynomial(sizes_, std::abs(expansion.time - function.time));
    } else if (family_.kind == Kind::harmonic) {
      const std::span<const double> turn = basis_at(expansion.time);
      shifted_[1] = c[1] * turn[1] + c[2] * turn[2];
      shifted_[2] = c[2] * turn[1] - c[1] * turn[2];
      if (expansion.local != 0) shifted_[0] += shifted_[1];
      sizes_[0] += sizes_[1] + sizes_[2];
    }
    for (std::size_t i = 0; i < terms; ++i) {
      box[first + i] = widened(only(shifted_[i]), rounding_margin * sizes_[i]);
    }
  }
}

Extent Kinematics::extent(std::span<const Interval> box, const Expansion& expansion,
                          Interval time) const {
  Interval cos, sin;
  if (family_.kind == Kind::harmonic) {
    const Interval angle = only(family_.omega) * time - only(family_.omega * expansion.time);
    cos = cosine(angle) - only(expansion.local != 0 ? 1 : 0);
    sin = cosine(angle - only(pi / 2));
  }
  for (std::size_t axis = 0; axis < family_.dimensions; ++axis) {
    const auto c = box.subspan(axis * family_.terms, family_.terms);
    Interval& side = extent_[axis];
    if (family_.timed()) {
      side = polynomial_bounds(c, time - only(expansion.time));
    } else if (family_.kind == Kind::harmonic) {
      side = c[0] + c[1] * cos + c[2] * sin;
    } else {
      side = {0, 0};
      for (std::size_t i = 0; i < c.size(); ++i) side = side + c[i] * only(basis_at(time.from)[i]);
    }
  }
  return extent_;
}

bool Kinematics::may_visit(std::span<const Interval> box, const Expansion& expansion,
                           const Region& region, Interval time, int halvings) const {
  if (!region.may_touch(extent(box, expansion, time))) return false;
  if (halvings == 0 || time.from == time.to || !std::isfinite(time.length())) return true;
  // Each axis may be in range at another time, which shorter stretches tell.
  const double middle = std::midpoint(time.from, time.to);
  return may_visit(box, expansion, region, {time.from, middle}, halvings - 1) ||
         may_visit(box, expansion, region, {middle, time.to}, halvings - 1);
}

std::vector<double> Kinematics::effects(const Expansion& expansion, Interval time) const {
  constexpr int probes = 61;
  std::vector<double> effects(family_.terms);
  for (int probe = 0; probe < probes; ++probe) {
    const double t = std::lerp(time.from, time.to, (probe + 0.5) / probes);
    for (std::size_t i = 0; i < effects.size(); ++i) {
      double value = 0;
      if (family_.timed()) {
        value = std::pow(t - expansion.time, static_cast<double>(i));
      } else if (family_.kind == Kind::harmonic) {
        value = basis_at(t - expansion.time)[i] - (i == 1 && expansion.local != 0 ? 1 : 0);
      } else {
        value = basis_at(t)[i];
      }
      effects[i] += std::abs(value) / probes;
    }
  }
  return effects;
}

}  // namespace flyby
