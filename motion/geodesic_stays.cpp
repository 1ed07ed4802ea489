#include "motion/geodesic_stays.hpp"

#include <numbers>
#include <utility>

#include "motion/geodesy.hpp"
#include "motion/polynomial.hpp"
#include "motion/vector.hpp"

namespace flyby {
namespace {

using Profile = std::function<double(double fraction)>;

constexpr int most_turns = 2;
constexpr double shortest_degree_of_latitude = 110'500;

/// A box's longitudes, moved by whole turns.
Interval longitudes(const Region& region, int turns) {
  const auto [west, east] = region.box[0];
  return {west + 360 * turns, east + 360 * (west > east ? turns + 1 : turns)};
}

bool holds_longitude(const Region& region, double lon) {
  for (int turns = -most_turns; turns <= most_turns; ++turns) {
    if (longitudes(region, turns).contains(lon)) return true;
  }
  return false;
}

/// Golden-section search for the least value of sign * f.
double extremum(const Profile& f, double sign) {
  constexpr double ratio = std::numbers::phi - 1;
  double far = 0, best = ratio, near = 1, least = sign * f(best);
  for (int round = 0; round < 60; ++round) {
    const double probe = far + ratio * (best - far);
    const double value = sign * f(probe);
    if (value < least) {
      near = std::exchange(best, probe);
      least = value;
    } else {
      far = std::exchange(near, probe);
    }
  }
  return best;
}

/// A geodesic spans at most half a turn, so latitude and distance have one extremum at most.
std::vector<double> breaks_of(const Profile& f) {
  const double low = extremum(f, 1), high = extremum(f, -1);
  return {0, std::min(low, high), std::max(low, high), 1};
}

Intervals where_within(const Profile& f, Interval side, std::span<const double> breaks) {
  return intersection(where_nonpositive([&](double at) { return side.from - f(at); }, breaks),
                      where_nonpositive([&](double at) { return f(at) - side.to; }, breaks));
}

Intervals circle_stays(const Region& region, const Position& from, const Position& to) {
  const Position centre = to_earth_centred(region.centre[0], region.centre[1]);
  const GeodesicStep step(from, to);
  const Profile excess = [&](double at) {
    return surface_distance(centre, at == 0 ? from : at == 1 ? to : step.at(at)) - region.radius;
  };
  const double sum = excess(0) + excess(1);
  if (region.radius < 5e6 && std::abs(sum) > 1.1 * step.length()) {
    return sum < 0 ? Intervals{{0, 1}} : Intervals{};
  }
  return where_nonpositive(excess, breaks_of(excess));
}

}  // namespace

double surface_distance(const Position& a, const Position& b) {
  return surface_distance(euclidean_distance(a, b));
}

Box earth_centred_bounds(const Region& region) {
  constexpr double margin = 1;
  Box bounds;
  if (region.is_ball()) {
    bounds.include(to_earth_centred(region.centre[0], region.centre[1]));
    return bounds.grown(chord_of(region.radius) + margin);
  }
  for (const double lon : {region.box[0].from, region.box[0].to, -90.0, 0.0, 90.0, 180.0}) {
    for (const double lat : {region.box[1].from, region.box[1].to, 0.0}) {
      if (region.box[1].contains(lat) && holds_longitude(region, lon)) {
        bounds.include(to_earth_centred(lon, lat));
      }
    }
  }
  return bounds.grown(margin);
}

bool in_lon_lat_box(const Region& region, const Position& position) {
  return region.box[1].contains(position[1]) &&
         (std::abs(position[1]) == 90 || holds_longitude(region, position[0]));
}

Intervals geodesic_stays(const Region& region, const Position& a, const Position& b) {
  const Position from = to_earth_centred(a[0], a[1]), to = to_earth_centred(b[0], b[1]);
  if (region.is_ball()) return circle_stays(region, from, to);

  const GeodesicStep step(from, to);
  const auto place = [&](double at) { return at == 0 ? a : at == 1 ? b : to_lon_lat(step.at(at)); };
  const Profile lat = [&](double at) { return place(at)[1]; };
  const Interval reach = widened(only(a[1]), step.length() / shortest_degree_of_latitude);
  if (!reach.overlaps(region.box[1])) return {};
  const Intervals in_band = reach.intersection(region.box[1]) == reach
                                ? Intervals{{0, 1}}
                                : where_within(lat, region.box[1], breaks_of(lat));

  // Longitude is monotone along a geodesic, once it is unwrapped.
  const double middle = a[0] + nearest_image(b[0] - a[0], 360) / 2;
  const Profile lon = [&](double at) {
    const double wrapped = place(at)[0];
    return wrapped + 360 * std::rint((middle - wrapped) / 360);
  };
  const Interval swept = hull(only(lon(0)), only(lon(1)));
  Intervals in_wedge;
  for (int turns = -most_turns; turns <= most_turns; ++turns) {
    const Interval side = longitudes(region, lon(0) <= lon(1) ? turns : -turns);
    if (!side.overlaps(swept)) continue;
    if (region.box[0].length() >= 360) return in_band;
    for (const Interval stay : where_within(lon, side, std::array{0.0, 1.0}))
      append(in_wedge, stay);
  }
  return intersection(in_band, in_wedge);
}

}  // namespace flyby
