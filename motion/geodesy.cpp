#include "motion/geodesy.hpp"

#include <GeographicLib/Geodesic.hpp>
#include <GeographicLib/GeodesicLine.hpp>
#include <algorithm>

#include "motion/vector.hpp"
#include "motion/wgs84.hpp"

namespace flyby {
namespace {

using namespace wgs84;

/// Up to this length, a chord lifted to the surface is within 1 cm of the geodesic.
constexpr double longest_lifted_chord = 20'000;

Position normal_at(const Position& point) {
  constexpr double across = 1 / (equatorial_radius * equatorial_radius);
  constexpr double up = 1 / (polar_radius * polar_radius);
  return {point[0] * across, point[1] * across, point[2] * up};
}

/// One Newton step along the normal.
Position lift_to_surface(const Position& point) {
  const Position normal = normal_at(point);
  return along(point, normal, (1 - dot(point, normal)) / (2 * dot(normal, normal)));
}

Position unit(const Position& vector) {
  const double length = std::sqrt(dot(vector, vector));
  return length == 0 ? vector : along({}, vector, 1 / length);
}

Position level_part(const Position& vector, const Position& point) {
  const Position normal = normal_at(point);
  return along(vector, normal, -dot(vector, normal) / dot(normal, normal));
}

/// Unit vectors. At a pole they are those of longitude 0.
std::array<Position, 2> east_and_north(const Position& point) {
  const bool pole = point[0] == 0 && point[1] == 0;
  const Position east = pole ? Position{0, 1, 0} : unit({-point[1], point[0], 0});
  return {east, unit(cross(normal_at(point), east))};
}

/// The angle of a vector in degrees, rounded to 1e-9. It takes a third of the time of std::atan2.
double rounded_angle(double y, double x) {
  constexpr int steps = 32;
  static const std::array<double, steps + 1> table = [] {
    std::array<double, steps + 1> angles{};
    for (int i = 0; i <= steps; ++i) angles[i] = std::atan(static_cast<double>(i) / steps);
    return angles;
  }();
  const double small = std::min(std::abs(x), std::abs(y)),
               large = std::max(std::abs(x), std::abs(y));
  if (!(large > 0)) return 0;
  // Turn back by the nearest angle of the table, which leaves one small enough for a short series.
  const int step = (static_cast<int>(small / large * (2 * steps)) + 1) / 2;
  const double slope = static_cast<double>(step) / steps;
  const double rest = (small - slope * large) / (large + slope * small), square = rest * rest;
  double angle = table[step] + rest * (1 - square * (1.0 / 3 - square * (1.0 / 5 - square / 7)));
  angle *= 1 / degree;
  if (std::abs(y) > std::abs(x)) angle = 90 - angle;
  if (x < 0) angle = 180 - angle;
  const double rounded = (angle * 1e9 + 0x1p52 - 0x1p52) / 1e9;
  return y < 0 ? 0 - rounded : rounded;
}

}  // namespace

Position to_earth_centred(double lon, double lat) {
  std::array<double, 8> x = {lon}, y = {lat}, z = {};
  to_earth_centred(x.data(), y.data(), x.data(), y.data(), z.data(), 1);
  return {x[0], y[0], z[0]};
}

Position to_lon_lat(const Position& point) {
  const auto [x, y, z] = lift_to_surface(point);
  const double across = (1 - eccentricity_squared) * std::sqrt(x * x + y * y);
  return {rounded_angle(y, x), rounded_angle(z, across), 0};
}

double surface_distance(double chord) {
  return 2 * mean_radius * std::asin(std::min(1.0, chord / (2 * mean_radius)));
}

double geodesic_distance(const Position& a, const Position& b) {
  double metres = 0;
  GeographicLib::Geodesic::WGS84().Inverse(a[1], a[0], b[1], b[0], metres);
  return metres;
}

double course_at(const Position& point, const Position& velocity) {
  const auto [east, north] = east_and_north(point);
  const double angle = rounded_angle(dot(velocity, east), dot(velocity, north));
  return angle < 0 ? std::rint((angle + 360) * 1e9) / 1e9 : angle;
}

double chord_of(double surface_distance) {
  if (surface_distance >= std::numbers::pi * mean_radius) return 3 * mean_radius;
  return 2 * mean_radius * std::sin(surface_distance / (2 * mean_radius));
}

double geodesic_bulge(double chord) {
  // The sagitta grows from c^2 / 8r for a short arc to c^2 / 4r for a half circle.
  return 1.05 * chord * chord / (4 * least_curvature_radius);
}

GeodesicStep::GeodesicStep(const Position& from, const Position& to)
    : from_(from), chord_(minus(to, from)), length_(std::sqrt(dot(chord_, chord_))) {
  if (length_ <= longest_lifted_chord) return;
  const Position start = to_lon_lat(from), end = to_lon_lat(to);
  line_ = std::make_unique<GeographicLib::GeodesicLine>(
      GeographicLib::Geodesic::WGS84().InverseLine(start[1], start[0], end[1], end[0]));
  length_ = line_->Distance();
}

GeodesicStep::~GeodesicStep() = default;

Position GeodesicStep::at(double fraction) const {
  if (!line_) return lift_to_surface(along(from_, chord_, fraction));
  double lat = 0, lon = 0;
  line_->Position(fraction * length_, lat, lon);
  return to_earth_centred(lon, lat);
}

Position GeodesicStep::direction(double fraction) const {
  if (!line_) return unit(level_part(chord_, at(fraction)));
  double lat = 0, lon = 0, azimuth = 0;
  line_->Position(fraction * length_, lat, lon, azimuth);
  const auto [east, north] = east_and_north(to_earth_centred(lon, lat));
  return along(along({}, east, std::sin(azimuth * degree)), north, std::cos(azimuth * degree));
}

Position geodesic_ahead(const Position& point, const Position& chord, double times) {
  // Up to here, a tangent that is dropped to the surface stays within 1 cm of the geodesic.
  constexpr double longest_tangent = 40'000;
  const double length = std::sqrt(dot(chord, chord)) * times;
  if (length == 0) return point;
  const Position heading = level_part(chord, point);
  if (length <= longest_tangent) {
    const double stretch = 1 + length * length / (3 * mean_radius * mean_radius);
    const Position dropped = lift_to_surface(along(point, heading, times * stretch));
    return length <= longest_tangent / 2 ? dropped : lift_to_surface(dropped);
  }
  const Position start = to_lon_lat(point);
  double lat = 0, lon = 0;
  GeographicLib::Geodesic::WGS84().Direct(start[1], start[0], course_at(point, heading), length,
                                          lat, lon);
  return to_earth_centred(lon, lat);
}

}  // namespace flyby
