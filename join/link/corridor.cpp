#include "join/link/corridor.hpp"

#include <algorithm>
#include <cmath>

namespace flyby::linking {
namespace {

// A miss this small is rounding. Searching a plane that only touches the feasible region could
// fail, so such a miss counts as a hit. It is well inside the margin that ties are given.
double rounding(double low, double high) {
  return tie_margin / 64 * (std::abs(low) + std::abs(high));
}

}  // namespace

bool Corridor::narrow(std::size_t slot, double time, const Box& box) {
  stages_[slot] = {time, box};
  return fit(slot);
}

// The kept track passes every box but the one in `slot`, before the call and after it.
bool Corridor::fit(std::size_t slot) {
  const auto& [time, box] = stages_[slot];
  for (int axis = 0; axis < model_.dimensions; ++axis) {
    const double low = box.low[axis];
    const double high = box.high[axis];
    Curve& curve = curves_[axis];
    if (stages_.size() == 1) {
      curve = {.c = (low + high) / 2};
      continue;
    }
    const double value = curve.c + (curve.b + curve.a * time / 2) * time;
    const double nearest = std::clamp(value, low, high);
    if (std::abs(value - nearest) <= rounding(low, high)) continue;
    if (!fit_through(slot, axis, nearest)) return false;
  }
  return true;
}

// Passing through one point removes c. A parabola's mean velocity between two times is its velocity
// halfway between them, so every other box becomes a bound on velocity, like the speed limit.
bool Corridor::fit_through(std::size_t slot, int axis, double value) {
  const double time = stages_[slot].time;
  Interval steady = {-model_.max_speed, model_.max_speed};
  if (model_.quadratic()) slopes_.assign(1, {-model_.lead, steady.from, steady.to, 0});
  for (std::size_t other = 0; other < stages_.size(); ++other) {
    if (other == slot) continue;
    const Stage& stage = stages_[other];
    const double rate = 1 / (stage.time - time);
    const double low = (stage.box.low[axis] - value) * rate;
    const double high = (stage.box.high[axis] - value) * rate;
    const Interval velocity = {std::min(low, high), std::max(low, high)};
    steady = steady.intersection(velocity);
    if (!model_.quadratic()) continue;
    slopes_.push_back({(stage.time + time) / 2, velocity.from, velocity.to,
                       rounding(stage.box.low[axis], stage.box.high[axis]) * std::abs(rate)});
  }
  // Each search of a line ends at the middle of its feasible part, which later boxes miss least.
  Curve curve = model_.quadratic() ? curves_[axis] : Curve{.b = (steady.from + steady.to) / 2};
  if (model_.quadratic() ? !fit_slopes(curve) : steady.empty()) return false;
  curve.c = value - (curve.b + curve.a * time / 2) * time;
  curves_[axis] = curve;
  return true;
}

bool Corridor::fit_slopes(Curve& curve) const {
  for (std::size_t next = 1; next < slopes_.size(); ++next) {
    const Slope& missed = slopes_[next];
    const double velocity = curve.b + curve.a * missed.time;
    const double nearest = std::clamp(velocity, missed.low, missed.high);
    if (std::abs(velocity - nearest) <= missed.rounding) continue;

    Interval a = {-model_.max_acceleration, model_.max_acceleration};
    for (std::size_t earlier = 0; earlier < next; ++earlier) {
      const Slope& slope = slopes_[earlier];
      if (slope.time == missed.time) {
        if (nearest < slope.low || nearest > slope.high) return false;
        continue;
      }
      const double rate = 1 / (slope.time - missed.time);
      const double low = (slope.low - nearest) * rate;
      const double high = (slope.high - nearest) * rate;
      a = a.intersection({std::min(low, high), std::max(low, high)});
    }
    if (a.empty()) return false;
    curve.a = (a.from + a.to) / 2;
    curve.b = nearest - curve.a * missed.time;
  }
  return true;
}

}  // namespace flyby::linking
