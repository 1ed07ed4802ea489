#pragma once

#include <array>
#include <span>

#include "motion/forecast/recurrence.hpp"

namespace flyby {

/// The problem A x = b for up to three right-hand sides, taken one equation at a time and kept as a
/// triangle. Any number of leading unknowns can be solved for alone.
class LeastSquares {
 public:
  static constexpr int max_unknowns = Recurrence::max_width;
  using Row = std::array<double, max_unknowns>;
  using Solution = std::array<Row, 3>;

  /// A = U diag(values) V', with U already applied to the right-hand sides.
  struct Decomposition {
    int unknowns = 0;
    Row values = {};                             ///< Largest first.
    std::array<Row, max_unknowns> vectors = {};  ///< The columns of V.
    Solution projected = {};

    /// Minimises |A x - b|^2 + (ridge |x|)^2.
    Solution solve(double ridge) const;
  };

  explicit LeastSquares(int unknowns) : unknowns_(unknowns) {}

  void add(Row row, Position targets);

  /// The least sum of squared residuals that the leading unknowns can reach.
  double residual(int unknowns) const;
  Decomposition decompose(int unknowns) const;

 private:
  int unknowns_;
  std::array<Row, max_unknowns> triangle_ = {};
  std::array<Position, max_unknowns> targets_ = {};
  double residual_ = 0;
};

}  // namespace flyby
