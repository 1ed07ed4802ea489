#pragma once

#include <numbers>

namespace flyby::wgs84 {

inline constexpr double equatorial_radius = 6378137;
inline constexpr double flattening = 1 / 298.257223563;
inline constexpr double eccentricity_squared = flattening * (2 - flattening);
inline constexpr double polar_radius = equatorial_radius * (1 - flattening);
inline constexpr double mean_radius = (2 * equatorial_radius + polar_radius) / 3;
/// Of the meridian at the equator, where the surface bends most.
inline constexpr double least_curvature_radius = equatorial_radius * (1 - eccentricity_squared);
inline constexpr double degree = std::numbers::pi / 180;

}  // namespace flyby::wgs84
