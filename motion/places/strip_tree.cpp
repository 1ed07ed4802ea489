#include "motion/places/strip_tree.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "motion/geodesy.hpp"
#include "motion/wgs84.hpp"

namespace flyby {
namespace {

std::vector<Position> earth_centred(std::span<const PlanePoint> points) {
  constexpr std::size_t batch = 64;
  std::vector<Position> positions;
  positions.reserve(points.size());
  std::array<double, batch> x = {}, y = {}, z = {};
  for (std::size_t first = 0; first < points.size(); first += batch) {
    const std::size_t count = std::min(batch, points.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      x[i] = points[first + i][0];
      y[i] = points[first + i][1];
    }
    to_earth_centred(x.data(), y.data(), x.data(), y.data(), z.data(), count);
    for (std::size_t i = 0; i < count; ++i) positions.push_back({x[i], y[i], z[i]});
  }
  return positions;
}

}  // namespace

StripTree::StripTree(std::span<const PlanePoint> points, Frame frame) : points_(points) {
  if (frame == Frame::geographic) positions_ = earth_centred(points);
  const auto last = static_cast<std::uint32_t>(points.size() - 1);
  if (last > 1) {
    radii_.resize(last);
    measure_strips(
        0, last, [this](std::size_t i) { return position(i); },
        [this](std::size_t i) {
          return bend({points_[i], points_[i + 1]}, position(i));
        },
        radii_);
  }
  root_ = strip(0, last);
}

/// A curve strays from its chord by at most an eighth of its greatest second derivative.
double StripTree::bend(const Edge& edge, const Position& start) const {
  constexpr double tolerance = 0.02, radius = 1.02 * wgs84::equatorial_radius;
  if (positions_.empty()) return 0;
  const double lon = std::abs(edge.to[0] - edge.from[0]) * wgs84::degree;
  const double lat = std::abs(edge.to[1] - edge.from[1]) * wgs84::degree;
  if (radius * (lon + lat) * (lon + lat) <= 8 * tolerance) return 0;
  const double parallel = std::sqrt(start[0] * start[0] + start[1] * start[1]) + radius * lat;
  const double bound = (radius * lat * (lat + 2 * lon) + parallel * lon * lon) / 8;
  return bound <= tolerance ? 0 : bound;
}

StripTree::Strip StripTree::strip(std::uint32_t first, std::uint32_t last) const {
  const Chord chord = {position(first), position(last)};
  if (last - first > 1) return {chord, radii_[first + (last - first) / 2], first, last};
  const Edge edge = {points_[first], points_[last]};
  return {chord, bend(edge, chord.from), first, last, edge};
}

std::pair<StripTree::Strip, StripTree::Strip> StripTree::halves(const Strip& whole) const {
  const auto& [chord, radius, first, last, edge] = whole;
  if (last - first > 1) {
    const std::uint32_t middle = first + (last - first) / 2;
    return {strip(first, middle), strip(middle, last)};
  }
  const PlanePoint point = edge.at(0.5);
  const Position middle = to_earth_centred(point[0], point[1]);
  const Edge before = {edge.from, point}, after = {point, edge.to};
  return {{{chord.from, middle}, bend(before, chord.from), first, last, before},
          {{middle, chord.to}, bend(after, middle), first, last, after}};
}

}  // namespace flyby
