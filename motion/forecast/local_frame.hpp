#pragma once

#include <span>
#include <vector>

#include "flyby/sample.hpp"

namespace flyby {

// Motion is fitted in flat coordinates around an object's latest position. They are plain offsets
// in Cartesian space. On the Earth they are metres east and north on the azimuthal equidistant
// projection, where a geodesic through the origin is straight, and the third is alt itself.

/// In a periodic box, the offset is to the nearest image.
Position to_local(const Schema& schema, const Position& origin, const Position& position);
Position from_local(const Schema& schema, const Position& origin, const Position& local);

/// Along the surface when geographic, and to the nearest image when periodic.
double separation(const Schema& schema, const Position& a, const Position& b);

/// A path in the space that an index works in: Earth-centred when geographic, and continued past
/// the walls of a periodic box.
struct IndexedPath {
  std::vector<Position> positions;
  double bulge = 0;  ///< How far a step strays from the straight line between its ends.
};

inline int indexed_axes(const Schema& schema) {
  return schema.geographic() ? 3 : schema.dimensions;
}

IndexedPath to_indexed(const Schema& schema, std::vector<Position> path);

}  // namespace flyby
