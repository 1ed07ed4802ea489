#pragma once

#include "motion/motion_function.hpp"

namespace flyby {

/// A linear constraint on a linear motion at one time: weights . (x, vx, y, vy, ...) <= limit.
struct Constraint {
  std::vector<double> weights;
  double limit = 0;
  double time = 0;

  bool holds(const Function& function) const {
    double sum = 0;
    for (std::size_t i = 0; i < weights.size(); i += 2) {
      sum += weights[i] * evaluate(function.parameters.subspan(i, 2), time - function.time) +
             weights[i + 1] * function.parameters[i + 1];
    }
    return sum <= limit;
  }

  /// No sum is smaller in a box of positions at `reference` and velocities.
  double least_sum(std::span<const Interval> box, double reference) const {
    Interval sum = {0, 0};
    for (std::size_t i = 0; i < weights.size(); i += 2) {
      const Interval per_speed =
          padded(only(weights[i] * (time - reference))) + padded(only(weights[i + 1]));
      sum = sum + padded(only(weights[i]) * box[i]) + padded(per_speed * box[i + 1]);
    }
    return sum.from;
  }
};

}  // namespace flyby
