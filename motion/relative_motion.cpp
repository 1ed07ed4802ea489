#include "motion/relative_motion.hpp"

#include <numbers>

#include "motion/curve_stays.hpp"

namespace flyby {
namespace {

Family difference_of(const Family& a, const Family& b, std::uint32_t dimensions) {
  return {a.timed() ? Family::Kind::polynomial : a.kind, dimensions, std::max(a.terms, b.terms),
          a.omega};
}

}  // namespace

bool RelativeMotion::exists(const Family& a, const Family& b) {
  return a.dimensions == b.dimensions &&
         ((a.timed() && b.timed()) || (a.kind == Family::Kind::harmonic && a == b));
}

RelativeMotion::RelativeMotion(const Family& a, const Family& b, Interval time, double within,
                               double height)
    : a_(a),
      b_(b),
      time_(time),
      across_(difference_of(a, b, a.dimensions - (height < infinity ? 1 : 0))),
      upward_(difference_of(a, b, 1)),
      ball_{.centre = std::vector<double>(across_.family().dimensions), .radius = within},
      slab_{.box = {{-height, height}}} {}

void RelativeMotion::set(const Function& a, const Function& b) {
  const std::size_t terms = across_.family().terms;
  origin_ = a.time == b.time ? a.time : std::clamp(std::max(a.time, b.time), time_.from, time_.to);
  difference_.assign(a_.dimensions * terms, 0);
  const auto add = [&](const Function& function, const Family& family, double sign) {
    for (std::size_t axis = 0; axis < family.dimensions; ++axis) {
      const Coefficients stored = function.parameters.subspan(axis * family.terms, family.terms);
      std::vector<double> c(stored.begin(), stored.end());
      if (family.timed()) shift_polynomial(c, origin_ - function.time);
      for (std::size_t i = 0; i < c.size(); ++i) difference_[axis * terms + i] += sign * c[i];
    }
  };
  add(a, a_, 1);
  add(b, b_, -1);
}

Function RelativeMotion::horizontal() const {
  return {{}, origin_, std::span(difference_).first(across_.family().parameters())};
}

Intervals RelativeMotion::encounters() const {
  Intervals near = across_.stays(horizontal(), ball_, time_);
  if (across_.family().dimensions == a_.dimensions) return near;
  const Function height = {{}, origin_, std::span(difference_).last(upward_.family().terms)};
  return intersection(near, upward_.stays(height, slab_, time_));
}

RelativeMotion::Closest RelativeMotion::closest(Interval during) const {
  const Function function = horizontal();
  std::vector<double> times;
  if (a_.timed()) {
    times = polynomial_distance_breaks(function.parameters, ball_, during - only(origin_));
    for (double& time : times) time = std::clamp(origin_ + time, during.from, during.to);
    times.front() = during.from;
    times.back() = during.to;
  } else {
    during.to = std::min(during.to, during.from + 2 * std::numbers::pi / std::abs(a_.omega));
    times = harmonic_distance_breaks(function.parameters, a_.omega, ball_, during);
  }
  Closest best{.time = during.from};
  for (const double time : times) {
    const Closest here{time, euclidean_distance(ball_.centre, across_.position(function, time))};
    if (here.beats(best)) best = here;
  }
  // The ends of an encounter are rounded, and may lie a hair outside it.
  best.distance = std::min(best.distance, ball_.radius);
  return best;
}

}  // namespace flyby
