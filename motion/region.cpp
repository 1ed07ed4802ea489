#include "motion/region.hpp"

namespace flyby {
namespace {

/// The length of a vector, whose squares may overflow or vanish.
template <class Component>
double norm(std::size_t size, const Component& component) {
  double sum = 0;
  for (std::size_t i = 0; i < size; ++i) sum += component(i) * component(i);
  if (sum > 1e-280 && sum < infinity) return std::sqrt(sum);
  double length = 0;
  for (std::size_t i = 0; i < size; ++i) length = std::hypot(length, component(i));
  return length;
}

double distance_to(Extent extent, std::span<const double> point) {
  return (1 - rounding_margin) *
         norm(point.size(), [&](std::size_t i) { return gap(extent[i], point[i]); });
}

double length(std::span<const double> vector) {
  return norm(vector.size(), [&](std::size_t i) { return vector[i]; });
}

}  // namespace

double euclidean_distance(std::span<const double> a, std::span<const double> b) {
  return norm(a.size(), [&](std::size_t i) { return a[i] - b[i]; });
}

Interval Region::side(std::size_t axis) const {
  return is_ball() ? widened(only(centre[axis]), radius) : box[axis];
}

bool Region::contains(std::span<const double> position) const {
  if (is_ball()) return euclidean_distance(centre, position) <= radius;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    if (!box[axis].contains(position[axis])) return false;
  }
  return true;
}

bool Region::may_touch(Extent extent) const {
  if (is_ball()) return distance_to(extent, centre) <= radius;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    if (!box[axis].overlaps(extent[axis])) return false;
  }
  return true;
}

double Goal::distance(std::span<const double> position) const {
  if (!is_plane()) return euclidean_distance(point, position);
  double sum = 0;
  for (std::size_t axis = 0; axis < normal.size(); ++axis) sum += normal[axis] * position[axis];
  return std::abs(sum - offset) / length(normal);
}

double Goal::least_distance(Extent extent) const {
  if (!is_plane()) return distance_to(extent, point);
  // The same operations as in distance(), all of which round monotonically.
  Interval sum = {0, 0};
  for (std::size_t axis = 0; axis < normal.size(); ++axis) {
    sum = sum + only(normal[axis]) * extent[axis];
  }
  return gap(sum, offset) / length(normal);
}

}  // namespace flyby
