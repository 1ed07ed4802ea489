#pragma once

#include <cstddef>
#include <memory>

#include "flyby/sample.hpp"

namespace GeographicLib {
class GeodesicLine;
}

namespace flyby {

// Geographic tracks are handled as Earth-centred points on the WGS84 ellipsoid, in metres.

/// The point on the surface. Every processor gives the same bits.
Position to_earth_centred(double lon, double lat);

/// The same for many points, which may be in place. The arrays need room for `count` rounded up
/// to 8.
void to_earth_centred(const double* lon, const double* lat, double* x, double* y, double* z,
                      std::size_t count);

/// Longitude and latitude of a point on or just under the surface, and an alt of 0. They are
/// rounded to 1e-9 degrees, or 0.1 mm, which gives back the decimals of a stored position.
Position to_lon_lat(const Position& point);

/// The distance along the surface between the ends of a chord, taking the Earth as a sphere for the
/// difference between the two. That is within 2 cm at 100 km, and within 0.5% at 10,000 km.
double surface_distance(double chord);

/// The length of the geodesic between two points given as lon, lat, at any range.
double geodesic_distance(const Position& a, const Position& b);

/// The degrees clockwise from north of a velocity at a point, both Earth-centred.
double course_at(const Position& point, const Position& velocity);

/// The inverse of surface_distance(). From half the circumference on, it is longer than any chord.
double chord_of(double surface_distance);

/// A bound on how far a geodesic strays from its chord.
double geodesic_bulge(double chord);

/// A chord this long stays within 2 cm of its geodesic, and is used in its place.
inline constexpr double longest_chord = 1000;

/// The geodesic between two Earth-centred points, followed at constant speed.
class GeodesicStep {
 public:
  GeodesicStep(const Position& from, const Position& to);
  ~GeodesicStep();

  double length() const { return length_; }
  Position at(double fraction) const;
  /// A unit vector, or 0 for a step of no length.
  Position direction(double fraction) const;

 private:
  Position from_, chord_;
  double length_;
  std::unique_ptr<GeographicLib::GeodesicLine> line_;  ///< For long steps only.
};

/// Where an object would be after going `times` as far again along the geodesic of a chord that has
/// brought it to `point`. The chord is at most longest_chord.
Position geodesic_ahead(const Position& point, const Position& chord, double times);

}  // namespace flyby
