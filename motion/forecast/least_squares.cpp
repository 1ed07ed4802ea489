#include "motion/forecast/least_squares.hpp"

#include <cmath>

#include "motion/forecast/operators.hpp"

namespace flyby {

void LeastSquares::add(Row row, Position targets) {
  for (int pivot = 0; pivot < unknowns_; ++pivot) {
    Row& kept = triangle_[pivot];
    const double length = std::sqrt(kept[pivot] * kept[pivot] + row[pivot] * row[pivot]);
    if (length == 0) continue;
    const auto rotate = [c = kept[pivot] / length, s = row[pivot] / length](double& a, double& b) {
      const double first = c * a + s * b;
      b = c * b - s * a;
      a = first;
    };
    for (int column = pivot; column < unknowns_; ++column) rotate(kept[column], row[column]);
    for (int side = 0; side < 3; ++side) rotate(targets_[pivot][side], targets[side]);
  }
  residual_ += dot(targets, targets);
}

double LeastSquares::residual(int unknowns) const {
  double sum = residual_;
  for (int row = unknowns; row < unknowns_; ++row) sum += dot(targets_[row], targets_[row]);
  return sum;
}

LeastSquares::Solution LeastSquares::Decomposition::solve(double ridge) const {
  Solution solution = {};
  for (int k = 0; k < unknowns && values[k] > 0; ++k) {
    const double gain = 1 / (values[k] + ridge / values[k] * ridge);
    for (int side = 0; side < 3; ++side) {
      const double amount = gain * projected[side][k];
      for (int i = 0; i < unknowns; ++i) solution[side][i] += amount * vectors[k][i];
    }
  }
  return solution;
}

}  // namespace flyby
