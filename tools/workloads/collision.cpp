#include "tools/workloads/clouds.hpp"

namespace flyby::workloads {
namespace {

constexpr double galaxy_radius = 1000;  // One standard deviation on each axis.
constexpr double journey = 16'000;      // Of each centre, over the whole run.
constexpr double miss_distance = 600;   // Between the centres.
constexpr double ticks_per_orbit = 1000;

/// Follows an ellipse around its galaxy's centre.
class Star {
 public:
  Star(Random& random, double side) : side_(side) {
    for (double& axis : offset_) axis = random.normal(galaxy_radius);
    for (double& axis : quarter_later_) axis = random.normal(galaxy_radius);
    const double turn = random.uniform(0.5, 1.5) * 2 * std::numbers::pi / ticks_per_orbit;
    cos_ = std::cos(turn);
    sin_ = std::sin(turn);
  }

  Position advance(double tick, double ticks) {
    const Position position = {offset_[0] + side_ * journey * (tick / ticks - 0.5),
                               offset_[1] + side_ * miss_distance / 2, offset_[2]};
    for (int axis = 0; axis < 3; ++axis) {
      const double now = offset_[axis], later = quarter_later_[axis];
      offset_[axis] = now * cos_ + later * sin_;
      quarter_later_[axis] = later * cos_ - now * sin_;
    }
    return position;
  }

 private:
  Position offset_, quarter_later_;  ///< From the centre: now, and a quarter of an orbit on.
  double cos_, sin_;                 ///< Of the angle turned in a tick.
  double side_;
};

}  // namespace

std::unique_ptr<Workload> collision(const CloudOptions& options) {
  return std::make_unique<Clouds<Star>>(options);
}

}  // namespace flyby::workloads
