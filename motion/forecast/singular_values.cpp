// Eigen is slow to compile, so its one use here has a file to itself.

#include <Eigen/SVD>

#include "motion/forecast/least_squares.hpp"

namespace flyby {

LeastSquares::Decomposition LeastSquares::decompose(int unknowns) const {
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign,
                               max_unknowns, max_unknowns>;
  Matrix square(unknowns, unknowns);
  for (int row = 0; row < unknowns; ++row) {
    for (int column = 0; column < unknowns; ++column) square(row, column) = triangle_[row][column];
  }
  const Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner> svd(
      square, Eigen::ComputeFullU | Eigen::ComputeFullV);

  Decomposition result{.unknowns = unknowns};
  if (svd.info() != Eigen::Success) return result;
  for (int k = 0; k < unknowns; ++k) {
    result.values[k] = svd.singularValues()(k);
    for (int row = 0; row < unknowns; ++row) {
      result.vectors[k][row] = svd.matrixV()(row, k);
      for (int side = 0; side < 3; ++side) {
        result.projected[side][k] += svd.matrixU()(row, k) * targets_[row][side];
      }
    }
  }
  return result;
}

}  // namespace flyby
