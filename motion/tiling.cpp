#include "motion/tiling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace flyby {
namespace {

using Indices = std::span<std::uint32_t>;

/// The range of the middle three quarters of a sample, which outliers do not stretch.
double spread(std::span<const Position> points, Indices indices, int axis) {
  std::array<double, 64> values{};
  const std::size_t count = std::min(values.size(), indices.size());
  for (std::size_t i = 0; i < count; ++i) {
    values[i] = points[indices[i * indices.size() / count]][axis] / 2;
  }
  std::sort(values.begin(), values.begin() + count);
  return values[count - 1 - count / 8] - values[count / 8];
}

/// Puts each `size` consecutive indices in their place along an axis, unordered among themselves.
void slice(std::span<const Position> points, Indices indices, int axis, std::size_t size) {
  if (indices.size() <= size) return;
  const std::size_t middle = (indices.size() + size - 1) / size / 2 * size;
  std::nth_element(indices.begin(), indices.begin() + middle, indices.end(),
                   [&](auto a, auto b) { return points[a][axis] < points[b][axis]; });
  slice(points, indices.first(middle), axis, size);
  slice(points, indices.subspan(middle), axis, size);
}

void tile(std::span<const Position> points, Indices indices, std::vector<int> axes,
          std::size_t capacity) {
  if (indices.size() <= capacity || axes.empty()) return;
  Position spreads{};
  for (const int axis : axes) spreads[axis] = spread(points, indices, axis);
  std::ranges::sort(axes, [&](int a, int b) { return spreads[a] > spreads[b]; });
  const int widest = axes.front();

  // Tiles are cubes over the axes that are wide enough to be cut at all.
  const std::size_t tiles = (indices.size() + capacity - 1) / capacity;
  auto slices = static_cast<double>(tiles);
  auto volume = static_cast<double>(tiles);
  for (std::size_t i = 1; i < axes.size() && spreads[axes[i]] * slices > spreads[widest]; ++i) {
    volume *= spreads[widest] / spreads[axes[i]];
    slices = std::pow(volume, 1.0 / static_cast<double>(i + 1));
  }
  const auto tiles_per_slice = std::lround(static_cast<double>(tiles) / slices);
  const std::size_t size = capacity * static_cast<std::size_t>(std::max(1L, tiles_per_slice));

  slice(points, indices, widest, size);
  axes.erase(axes.begin());
  for (std::size_t first = 0; first < indices.size(); first += size) {
    tile(points, indices.subspan(first, std::min(size, indices.size() - first)), axes, capacity);
  }
}

}  // namespace

std::vector<std::uint32_t> tile_order(std::span<const Position> points, std::size_t capacity) {
  std::vector<std::uint32_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  tile(points, order, {0, 1, 2}, capacity);
  return order;
}

}  // namespace flyby
