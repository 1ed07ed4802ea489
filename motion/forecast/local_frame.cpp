#include "motion/forecast/local_frame.hpp"

#include <GeographicLib/AzimuthalEquidistant.hpp>
#include <algorithm>

#include "motion/forecast/operators.hpp"
#include "motion/geodesy.hpp"

namespace flyby {
namespace {

/// In metres. Covers the approximations of GeodesicStep.
constexpr double geodesic_error = 0.05;

}  // namespace

Position to_local(const Schema& schema, const Position& origin, const Position& position) {
  if (!schema.geographic()) return nearest_image(position - origin, schema.period);
  Position local = {0, 0, schema.dimensions == 3 ? position[2] : 0};
  if (position[0] == origin[0] && position[1] == origin[1]) return local;
  GeographicLib::AzimuthalEquidistant().Forward(origin[1], origin[0], position[1], position[0],
                                                local[0], local[1]);
  return local;
}

Position from_local(const Schema& schema, const Position& origin, const Position& local) {
  if (schema.geographic()) {
    Position position = {origin[0], origin[1], schema.dimensions == 3 ? local[2] : origin[2]};
    if (local[0] == 0 && local[1] == 0) return position;
    GeographicLib::AzimuthalEquidistant().Reverse(origin[1], origin[0], local[0], local[1],
                                                  position[1], position[0]);
    return position;
  }
  Position position = origin + local;
  for (int axis = 0; axis < schema.dimensions; ++axis) {
    const double side = schema.period[axis];
    if (side == 0) continue;
    position[axis] -= side * std::floor((position[axis] - schema.period_low[axis]) / side);
  }
  return position;
}

double separation(const Schema& schema, const Position& a, const Position& b) {
  if (!schema.geographic()) return norm(nearest_image(b - a, schema.period));
  return surface_distance(norm(to_earth_centred(b[0], b[1]) - to_earth_centred(a[0], a[1])));
}

IndexedPath to_indexed(const Schema& schema, std::vector<Position> path) {
  double longest_step = 0;
  Position previous = {};
  for (std::size_t i = 0; i < path.size(); ++i) {
    const Position position = path[i];
    if (schema.geographic()) {
      path[i] = to_earth_centred(position[0], position[1]);
      if (i > 0) longest_step = std::max(longest_step, norm(path[i] - path[i - 1]));
    } else if (schema.periodic() && i > 0) {
      path[i] = path[i - 1] + nearest_image(position - previous, schema.period);
    }
    previous = position;
  }
  // An arc also runs ahead of and behind its chord, by less than it bulges.
  return {std::move(path),
          schema.geographic() ? 1.5 * geodesic_bulge(longest_step) + geodesic_error : 0};
}

}  // namespace flyby
