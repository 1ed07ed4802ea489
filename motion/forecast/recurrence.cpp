#include "motion/forecast/recurrence.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace flyby {
namespace {

/// Multiplies a square matrix by a matrix or vector with as many rows. Both are row-major.
std::vector<double> product(const std::vector<double>& left, const std::vector<double>& right,
                            std::size_t size) {
  const std::size_t columns = right.size() / size;
  std::vector<double> result(right.size());
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t inner = 0; inner < size; ++inner) {
      for (std::size_t column = 0; column < columns; ++column) {
        result[row * columns + column] +=
            left[row * size + inner] * right[inner * columns + column];
      }
    }
  }
  return result;
}

/// Acts on the moves followed by the position.
std::vector<double> motion_matrix(const Recurrence& function) {
  const int axes = function.dimensions;
  const int width = function.width();
  const int size = width + axes;
  std::vector<double> matrix(static_cast<std::size_t>(size) * size);
  for (int axis = 0; axis < axes; ++axis) {
    std::copy_n(function.rows[axis].begin(), width, &matrix[axis * size]);
    std::copy_n(function.rows[axis].begin(), width, &matrix[(width + axis) * size]);
    matrix[(width + axis) * size + width + axis] = 1;
  }
  for (int row = axes; row < width; ++row) matrix[row * size + row - axes] = 1;
  return matrix;
}

}  // namespace

void Recurrence::step() {
  if (order == 0) return;
  const auto end = moves.begin() + width();
  Position next = {};
  for (int axis = 0; axis < dimensions; ++axis) {
    next[axis] = std::inner_product(moves.begin(), end, rows[axis].begin(), 0.0);
    position[axis] += next[axis];
  }
  std::copy_backward(moves.begin(), end - dimensions, end);
  std::copy_n(next.begin(), dimensions, moves.begin());
}

void Recurrence::skip(std::uint64_t steps) {
  if (order == 0 || steps == 0) return;
  std::vector<double> state(moves.begin(), moves.begin() + width());
  state.insert(state.end(), position.begin(), position.begin() + dimensions);
  for (auto power = motion_matrix(*this);; power = product(power, power, state.size())) {
    if (steps % 2 == 1) state = product(power, state, state.size());
    if ((steps /= 2) == 0) break;
  }
  std::copy_n(state.begin(), width(), moves.begin());
  std::copy_n(state.begin() + width(), dimensions, position.begin());
}

}  // namespace flyby
