#include "storage/pages/page_entry.hpp"

#include <algorithm>

#include "motion/geodesy.hpp"
#include "motion/interval_arithmetic.hpp"
#include "motion/vector.hpp"

namespace flyby {
namespace {

/// Bounds in variables of their own stay in registers, which those of a Box do not.
template <class Coordinate>
Box bounds_of(std::size_t count, const Coordinate& coordinate) {
  Interval x = no_interval, y = no_interval, z = no_interval;
  for (std::size_t i = 0; i < count; ++i) {
    x = hull(x, only(coordinate(i, 0)));
    y = hull(y, only(coordinate(i, 1)));
    z = hull(z, only(coordinate(i, 2)));
  }
  return {{x.from, y.from, z.from}, {x.to, y.to, z.to}};
}

Box geographic_box(std::span<const Point> points) {
  std::array<double, max_piece_points + 7> x, y, z;
  for (std::size_t i = 0; i <= ((points.size() - 1) | 7); ++i) {
    const Position& position = points[std::min(i, points.size() - 1)].position;
    x[i] = position[0];
    y[i] = position[1];
  }
  to_earth_centred(x.data(), y.data(), x.data(), y.data(), z.data(), points.size());
  const Box box = bounds_of(points.size(), [&](std::size_t i, int axis) {
    return (axis == 0 ? x : axis == 1 ? y : z)[i];
  });
  double longest = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Position step = {x[i] - x[i - 1], y[i] - y[i - 1], z[i] - z[i - 1]};
    longest = std::max(longest, dot(step, step));
  }
  constexpr double rounding = 1e-3;
  return box.grown(geodesic_bulge(std::sqrt(longest)) + rounding);
}

Box periodic_box(std::span<const Point> points, const Schema& schema) {
  Box box;
  Position unwrapped = points[0].position;
  for (const Point& point : points) {
    unwrapped = along(unwrapped, nearest_image(minus(point.position, unwrapped), schema.period), 1);
    box.include(unwrapped);
  }
  for (int axis = 0; axis < 3; ++axis) {
    const double side = schema.period[axis], edge = schema.period_low[axis];
    double &low = box.low[axis], &high = box.high[axis];
    const double rounding = 0x1p-40 * (std::abs(low) + std::abs(high) + std::abs(edge) + side);
    const double shift = side == 0 ? 0 : side * std::floor((low - edge) / side);
    low -= shift + rounding;
    high -= shift - rounding;
    if (side != 0 && (low < edge || high > edge + side)) {
      low = edge;
      high = edge + side;
    }
  }
  return box;
}

Box box_of(std::span<const Point> points, const Schema& schema) {
  if (schema.geographic()) return geographic_box(points);
  if (schema.periodic()) return periodic_box(points, schema);
  return bounds_of(points.size(),
                   [&](std::size_t i, int axis) { return points[i].position[axis]; });
}

}  // namespace

PageEntry describe_page(std::span<const Piece> pieces, const Schema& schema) {
  PageEntry entry{.pieces = static_cast<std::uint16_t>(pieces.size())};
  for (const Piece& piece : pieces) {
    const Interval time = {piece.points.front().time, piece.points.back().time};
    entry.time = {std::min(entry.time.from, time.from), std::max(entry.time.to, time.to)};
    entry.box.include(box_of(piece.points, schema));
    entry.points += piece.points.size();
    const auto owned = piece.owned();
    entry.shortest_bridge = std::min(entry.shortest_bridge, owned.empty() ? time.length() : 0);
    if (!owned.empty()) entry.first_owned = std::min(entry.first_owned, owned[0].time);
    if (!schema.geographic()) continue;
    entry.missing_heights += std::ranges::count_if(
        owned, [](const Point& point) { return std::isnan(point.position[2]); });
  }
  return entry;
}

PageEntry describe_node(std::span<const PageEntry> children) {
  PageEntry entry;
  for (const PageEntry& child : children) {
    entry.time = {std::min(entry.time.from, child.time.from),
                  std::max(entry.time.to, child.time.to)};
    entry.first_owned = std::min(entry.first_owned, child.first_owned);
    entry.shortest_bridge = std::min(entry.shortest_bridge, child.shortest_bridge);
    entry.box.include(child.box);
  }
  return entry;
}

}  // namespace flyby
