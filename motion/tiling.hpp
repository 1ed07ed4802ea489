#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "flyby/sample.hpp"

namespace flyby {

/// Sort-tile-recursive packing: an order of `points` in which each `capacity` consecutive ones lie
/// close together. The number of slices on an axis follows the points' spread along it.
std::vector<std::uint32_t> tile_order(std::span<const Position> points, std::size_t capacity);

}  // namespace flyby
