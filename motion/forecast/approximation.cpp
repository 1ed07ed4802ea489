#include "motion/forecast/approximation.hpp"

#include <algorithm>
#include <numeric>

#include "motion/forecast/least_squares.hpp"
#include "motion/forecast/operators.hpp"
#include "motion/polynomial.hpp"

namespace flyby {
namespace {

/// Covers the re-expansions of a curve in an index, as a share of the sum of its terms' sizes.
constexpr double rounding_share = 1e-10;

LeastSquares::Row powers(double value, int count) {
  LeastSquares::Row row = {1};
  for (int power = 1; power < count; ++power) row[power] = row[power - 1] * value;
  return row;
}

}  // namespace

Position CurveShape::at(const Terms& curve, double steps) const {
  const std::size_t size = degree + 1;
  Position position = {};
  for (int axis = 0; axis < axes; ++axis) {
    position[axis] = evaluate({&curve[axis * size], size}, steps);
  }
  return position;
}

void CurveShape::shift(Terms& curve, double steps) const {
  if (steps == 0) return;
  const std::size_t size = degree + 1;
  for (int axis = 0; axis < axes; ++axis) shift_polynomial({&curve[axis * size], size}, steps);
}

Approximator::Approximator(CurveShape shape, int steps, double slack)
    : shape_(shape), slack_(slack), pseudo_inverse_(steps + 1) {
  // The powers are those of a share of the horizon, which keeps the problem well conditioned.
  const int unknowns = std::min(shape.degree, steps) + 1;
  const double unit = 1.0 / steps;
  LeastSquares problem(unknowns);
  for (int step = 0; step <= steps; ++step) problem.add(powers(step * unit, unknowns), {});
  const auto svd = problem.decompose(unknowns);
  const auto units = powers(unit, unknowns);
  for (int step = 0; step <= steps; ++step) {
    const auto row = powers(step * unit, unknowns);
    for (int k = 0; k < unknowns; ++k) {
      const auto& vector = svd.vectors[k];
      const double amount = std::inner_product(row.begin(), row.end(), vector.begin(), 0.0) /
                            (svd.values[k] * svd.values[k]);
      for (int power = 0; power < unknowns; ++power) {
        pseudo_inverse_[step][power] += amount * vector[power] * units[power];
      }
    }
  }
}

Approximation Approximator::derive(std::span<const Position> path, double bulge,
                                   const Horizon& horizon) const {
  Approximation result{.time = horizon.now};
  const std::size_t size = shape_.degree + 1;
  double length = 0;
  for (std::size_t step = 1; step < path.size(); ++step) {
    const Position offset = path[step] - path[0];
    length += norm(path[step] - path[step - 1]);
    for (int axis = 0; axis < shape_.axes; ++axis) {
      for (std::size_t power = 0; power < size; ++power) {
        result.curve[axis * size + power] += pseudo_inverse_[step][power] * offset[axis];
      }
    }
  }
  for (int axis = 0; axis < shape_.axes; ++axis) result.curve[axis * size] += path[0][axis];
  const auto [distance, rounding] = deviation(result, path, horizon);
  result.bound = distance + bulge + 4 * rounding + slack_ * length;
  return result;
}

bool Approximator::holds(const Approximation& sent, std::span<const Position> path, double bulge,
                         const Horizon& horizon) const {
  const auto [distance, rounding] = deviation(sent, path, horizon);
  return distance + bulge + rounding <= sent.bound;
}

Approximator::Deviation Approximator::deviation(const Approximation& sent,
                                                std::span<const Position> path,
                                                const Horizon& horizon) const {
  const double age = horizon.steps_since(sent.time);
  Deviation result;
  for (int step = 0; step <= horizon.steps; ++step) {
    const Position error = shape_.at(sent.curve, age + step) - path[step];
    // Squares of tiny errors vanish, so the largest component is a floor.
    result.distance = std::max(
        {result.distance, norm(error), std::abs(error[0]), std::abs(error[1]), std::abs(error[2])});
  }
  CurveShape::Terms sizes = sent.curve;
  for (double& term : sizes) term = std::abs(term);
  const Position size = shape_.at(sizes, age + horizon.steps);
  result.rounding = rounding_share * (size[0] + size[1] + size[2] + result.distance);
  return result;
}

}  // namespace flyby
