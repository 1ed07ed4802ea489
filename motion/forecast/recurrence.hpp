#pragma once

#include <array>
#include <cstdint>

#include "flyby/sample.hpp"

namespace flyby {

/// A recursive motion function and its current state.
///
/// The next position is a linear function of the last f positions. Such a function is unchanged by
/// translation exactly when the next move is a linear function of the last f - 1 moves, so it is
/// kept in that form, and the constraint holds without rounding.
struct Recurrence {
  static constexpr int max_retrospect = 8;
  static constexpr int max_width = 3 * (max_retrospect - 1);

  int dimensions = 1;
  int order = 0;  ///< Moves remembered, which is f - 1. With none, the object stands still.
  Position position = {};
  std::array<double, max_width> moves = {};  ///< `order` vectors, the latest first.
  /// The rows of the motion matrix that give the next move. Its other rows only shift the state.
  std::array<std::array<double, max_width>, 3> rows = {};

  int width() const { return dimensions * order; }

  void step();
  /// Takes many steps at once, by a power of the motion matrix.
  void skip(std::uint64_t steps);
};

}  // namespace flyby
