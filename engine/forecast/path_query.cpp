#include "engine/forecast/path_query.hpp"

#include "motion/forecast/local_frame.hpp"
#include "motion/geodesy.hpp"
#include "motion/wgs84.hpp"

namespace flyby {
namespace {

/// Up to this radius, in metres, a ball around a point near the surface is nearly a disc on it.
constexpr double largest_flat_radius = 100'000;
/// Covers the difference, and the approximations of distances along the surface.
constexpr double flat_allowance = 1.1;

/// Whether all within `margin` of the value is in the side. A period of 0 is an open axis.
bool well_inside(Interval side, double value, double margin, double period) {
  double offset = value - side.from;
  double width = side.length();
  if (period > 0) {
    offset -= period * std::floor(offset / period);
    if (width < 0) width += period;
  }
  margin += rounding_margin * magnitude(side);
  return margin <= offset && offset <= width - margin;
}

}  // namespace

PathQuery::PathQuery(const Schema& schema, const Region& region, Interval steps)
    : schema_(schema), region_(region), geometry_(schema, region), steps_(steps) {}

Intervals PathQuery::stays(std::span<const Position> path) const {
  if (path.size() == 1) return geometry_.contains(path[0]) ? Intervals{steps_} : Intervals{};
  Intervals stays;
  for (std::size_t i = 0; i + 1 < path.size(); ++i) {
    const double start = first() + static_cast<double>(i);
    const Interval part = Interval{steps_.from - start, steps_.to - start}.intersection({0, 1});
    for (const Interval stay : geometry_.step_stays(path[i], path[i + 1], part)) {
      append(stays, {start + stay.from, start + stay.to});
    }
  }
  return stays;
}

bool PathQuery::encloses(const Position& centre, double radius) const {
  Position place = centre;
  Position margins = {radius, radius, radius};
  Position periods = schema_.period;
  if (schema_.geographic()) {
    if (radius > largest_flat_radius) return false;
    radius *= flat_allowance;
    place = to_lon_lat(centre);
    margins[1] = radius / wgs84::least_curvature_radius / wgs84::degree;
    margins[0] =
        margins[1] / std::cos(std::min(90.0, std::abs(place[1]) + margins[1]) * wgs84::degree);
    periods = {360, 0, 0};
  }
  if (region_.is_ball()) {
    Position middle = {};
    std::ranges::copy(region_.centre, middle.begin());
    return separation(schema_, place, middle) * (1 + rounding_margin) + radius <= region_.radius;
  }
  for (std::size_t axis = 0; axis < region_.box.size(); ++axis) {
    if (!well_inside(region_.box[axis], place[axis], margins[axis], periods[axis])) return false;
  }
  return true;
}

void PathQuery::search(
    stp::Tree& tree, bool wants_definite,
    const std::function<void(std::string_view id, bool definite)>& on_candidate) const {
  const stp::Filter filter{
      .may_touch = [&](const Box& box) { return geometry_.may_touch(box); },
      .encloses = [&](const Position& centre,
                      double radius) { return wants_definite && encloses(centre, radius); }};
  stp::search(tree, filter, steps_, on_candidate);
}

Stats PathQuery::visitors(stp::Tree& tree, const Refinement& refine,
                          const VisitorCallback& on_visitor) const {
  Stats stats;
  double& candidates = stats.details["candidates"];
  double& refined = stats.details["refined"];
  search(tree, true, [&](std::string_view id, bool definite) {
    ++candidates;
    if (!definite) ++refined;
    if (!definite && !refine(id)) return;
    ++stats.rows;
    on_visitor(id);
  });
  return stats;
}

Position position_on(const Schema& schema, std::span<const Position> path, double steps) {
  const auto before = static_cast<std::size_t>(steps);
  const double fraction = steps - static_cast<double>(before);
  return fraction == 0 ? path[before]
                       : along_step(schema, path[before], path[before + 1], fraction);
}

}  // namespace flyby
