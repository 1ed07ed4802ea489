#include "motion/curve_fit.hpp"

#include <Eigen/QR>

#include "motion/polynomial.hpp"

namespace flyby {

std::vector<double> fit_curve(std::span<const double> times, std::span<const double> positions,
                              std::size_t terms, double origin) {
  const std::size_t axes = positions.size() / times.size();
  const auto rows = static_cast<Eigen::Index>(times.size());
  const auto columns = static_cast<Eigen::Index>(std::min(terms, times.size()));
  const double reach = magnitude(Interval{times.front(), times.back()} - only(origin));
  const double scale = reach > 0 ? reach : 1;  // Powers of [-1, 1] are well conditioned.

  Eigen::MatrixXd powers = Eigen::MatrixXd::Ones(rows, columns);
  for (Eigen::Index row = 0; row < rows; ++row) {
    for (Eigen::Index column = 1; column < columns; ++column) {
      powers(row, column) = powers(row, column - 1) * (times[row] - origin) / scale;
    }
  }
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> factors(powers);

  std::vector<double> curve(axes * terms);
  Eigen::VectorXd values(rows);
  for (std::size_t axis = 0; axis < axes; ++axis) {
    for (Eigen::Index row = 0; row < rows; ++row) {
      values(row) = positions[row * axes + axis] - positions[axis];
    }
    const Eigen::VectorXd solution = factors.solve(values);
    for (Eigen::Index i = 0; i < columns; ++i) {
      curve[axis * terms + i] = solution(i) / std::pow(scale, static_cast<double>(i));
    }
    curve[axis * terms] += positions[axis];
  }
  return curve;
}

double greatest_deviation(std::span<const double> curve, double origin,
                          std::span<const double> times, std::span<const double> positions) {
  const std::size_t axes = positions.size() / times.size();
  const std::size_t terms = curve.size() / axes;
  double greatest = 0;
  for (std::size_t first = 0; first == 0 || first + 1 < times.size(); ++first) {
    const std::size_t last = std::min(first + 1, times.size() - 1);
    const double duration = times[last] - times[first];
    const double reach = magnitude(Interval{times[first], times[last]} - only(origin));
    std::vector<double> square;
    double rounding = 0;
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const double start = positions[first * axes + axis], end = positions[last * axes + axis];
      std::vector<double> miss(curve.begin() + axis * terms, curve.begin() + (axis + 1) * terms);
      std::vector<double> sizes = miss;
      for (double& size : sizes) size = std::abs(size);
      rounding += rounding_margin * (evaluate(sizes, reach) + std::abs(start) + std::abs(end));

      miss.resize(std::max<std::size_t>(terms, 2));
      shift_polynomial(miss, times[first] - origin);
      miss[0] -= start;
      if (duration > 0) miss[1] -= (end - start) / duration;
      add_square(miss, square);
    }
    const double worst = std::max(0.0, polynomial_range(square, {0, duration}).to);
    greatest = std::max(greatest, std::sqrt(worst) * (1 + 1e-6) + rounding);
  }
  return greatest;
}

}  // namespace flyby
