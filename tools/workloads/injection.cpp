#include "tools/workloads/clouds.hpp"

namespace flyby::workloads {
namespace {

// Time runs from 0 to 1, and speeds are in lengths for the whole run.
constexpr double chamber = 1500;  // Half its side. The nozzles are at x = ±chamber.
constexpr double bore = 400;      // Half a cylinder's side.
constexpr double stroke = 4000;
constexpr double valve_opens = 0.7;
constexpr double piston_stops = 0.9;
constexpr double leaking_share = 0.02;  // Of the particles, which escape before the valve opens.
constexpr double thermal_speed = 3000;
constexpr double jet_speed = 15'000;

void bounce(double& position, double& velocity, double low, double high) {
  if (position >= low && position <= high) return;
  const double wall = position < low ? low : high;
  velocity = std::copysign(velocity, wall - position);
  position = std::clamp(2 * wall - position, low, high);
}

/// Bounces around its cylinder, and after leaving the nozzle around the chamber. It is worked out
/// on the side of positive x, and mirrored for the other gas.
class Particle {
 public:
  Particle(Random& random, double side)
      : position_{chamber + random.uniform(0, stroke), random.uniform(-bore, bore),
                  random.uniform(-bore, bore)},
        velocity_{random.normal(thermal_speed), random.normal(thermal_speed),
                  random.normal(thermal_speed)},
        side_(side),
        leaks_(random.uniform(0, 1) < leaking_share) {}

  Position advance(double tick, double ticks) {
    const Position now = {side_ * position_[0], position_[1], position_[2]};
    const double time = (tick + 1) / ticks;
    for (int axis = 0; axis < 3; ++axis) position_[axis] += velocity_[axis] / ticks;

    const double piston = chamber + stroke * std::max(1 - time / piston_stops, 0.0);
    const bool may_leave = leaks_ || time >= valve_opens;
    if (!injected_ && may_leave && std::min(position_[0], piston) <= chamber) {
      injected_ = true;
      velocity_[0] = -jet_speed - std::fabs(velocity_[0]);
    }
    const double width = injected_ ? chamber : bore;
    bounce(position_[0], velocity_[0], injected_ ? -chamber : chamber,
           injected_ ? chamber : piston);
    bounce(position_[1], velocity_[1], -width, width);
    bounce(position_[2], velocity_[2], -width, width);
    return now;
  }

 private:
  Position position_, velocity_;
  double side_;
  bool leaks_;
  bool injected_ = false;
};

}  // namespace

std::unique_ptr<Workload> injection(const CloudOptions& options) {
  return std::make_unique<Clouds<Particle>>(options);
}

}  // namespace flyby::workloads
