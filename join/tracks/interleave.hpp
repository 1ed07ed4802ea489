#pragma once

#include "join/tracks/tracks.hpp"

namespace flyby {

/// Turns columns into vertices. All five arrays need room for `count` rounded up to 4.
void interleave(const double* x, const double* y, const double* z, const double* time,
                std::size_t count, Vertex* vertices);

/// The square of the longest of so many steps. It reads up to 8 values past each column's end.
double longest_step(const std::array<const double*, 3>& columns, std::size_t steps);

}  // namespace flyby
