#include "join/link/sky.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "flyby/error.hpp"
#include "motion/parallel.hpp"

namespace flyby::linking {
namespace {

constexpr double degree = std::numbers::pi / 180;

// A plane stretches lengths by 0.5% at 4 degrees from its centre.
constexpr double small_field_radius = 4;
constexpr double smallest_cell = 5;
constexpr double largest_cell = 22.5;
constexpr double longest_reach = 20;

double dot(const Position& a, const Position& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Position normalised(const Position& v) {
  const double length = std::sqrt(dot(v, v));
  return length > 0 ? Position{v[0] / length, v[1] / length, v[2] / length} : Position{0, 0, 1};
}

double angle_of(double cosine) { return std::acos(std::clamp(cosine, -1.0, 1.0)) / degree; }

// The gnomonic projection, which keeps great circles straight.
struct TangentPlane {
  Position centre, east, north;

  TangentPlane(double longitude, double latitude) {
    const double cos_lon = std::cos(longitude);
    const double sin_lon = std::sin(longitude);
    const double cos_lat = std::cos(latitude);
    const double sin_lat = std::sin(latitude);
    centre = {cos_lat * cos_lon, cos_lat * sin_lon, sin_lat};
    east = {-sin_lon, cos_lon, 0};
    north = {-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat};
  }
  explicit TangentPlane(const Position& at)
      : TangentPlane(std::atan2(at[1], at[0]), std::atan2(at[2], std::hypot(at[0], at[1]))) {}

  Position project(const Position& towards) const {
    const double scale = 1 / (dot(towards, centre) * degree);
    return {dot(towards, east) * scale, dot(towards, north) * scale, 0};
  }
};

// Some detections and the circle that holds them.
struct Field {
  Steps steps;
  Position centre = {};
  double radius = 0;

  explicit Field(Steps members) : steps(std::move(members)) {
    for (const auto& step : steps) {
      for (const Sighting& sighting : step) {
        for (int axis = 0; axis < 3; ++axis) centre[axis] += sighting.centre[axis];
      }
    }
    centre = normalised(centre);
    double cosine = 1;
    for (const auto& step : steps) {
      for (const Sighting& sighting : step) cosine = std::min(cosine, dot(sighting.centre, centre));
    }
    radius = angle_of(cosine);
  }
};

// Cells are equal angles on the faces of a cube, which has no pole and no seam.
int cell_of(const Position& towards, int cells_per_side) {
  const auto face =
      static_cast<int>(std::ranges::max_element(towards, {}, [](double v) { return std::abs(v); }) -
                       towards.begin());
  int cell = 2 * face + (towards[face] < 0 ? 1 : 0);
  for (const int axis : {(face + 1) % 3, (face + 2) % 3}) {
    const double share = std::atan(towards[axis] / towards[face]) / (90 * degree) + 0.5;
    cell = cell * cells_per_side +
           std::clamp(static_cast<int>(share * cells_per_side), 0, cells_per_side - 1);
  }
  return cell;
}

std::vector<Field> cut_into_cells(Steps steps, double reach, const IndexPlan& plan,
                                  std::uint64_t memory) {
  const auto cells_per_side =
      static_cast<int>(90 / std::clamp(2 * reach, smallest_cell, largest_cell));
  std::map<int, Steps> cells;
  // Each cell has a list for every step, which can outweigh the detections.
  const std::uint64_t cell_bytes = steps.size() * plan.bytes(0, 0);
  for (std::size_t step = 0; step < steps.size(); ++step) {
    for (const Sighting& sighting : std::exchange(steps[step], {})) {
      const auto cell = cells.try_emplace(cell_of(sighting.centre, cells_per_side), steps.size());
      if (cell.second) require_memory(cells.size() * cell_bytes, memory);
      cell.first->second[step].push_back(sighting);
    }
  }
  std::vector<Field> fields;
  for (auto& [number, members] : cells) fields.emplace_back(std::move(members));
  return fields;
}

// How far apart, along one axis, two detections of a track can be.
double reach_of(const Steps& steps, const Model& model) {
  double span = 0;
  double radius = 0;
  for (const auto& step : steps) {
    for (const Sighting& sighting : step) {
      span = std::max(span, sighting.time);
      radius = std::max({radius, sighting.radius[0], sighting.radius[1]});
    }
  }
  constexpr double rounding = 1e-5;  // An arc cosine near 1 keeps only half of its digits.
  return model.reach(0, span) + 2 * radius + rounding;
}

// Visits the step and the projection of each detection that the tracks from a field can reach.
template <class Visitor>
void for_each_around(const Field& own, const std::vector<Field>& fields, double reach,
                     std::size_t max_missing, Visitor visit) {
  const TangentPlane plane(own.centre);
  Box starts;
  for (std::size_t step = 0; step <= max_missing; ++step) {
    for (const Sighting& sighting : own.steps[step]) starts.include(plane.project(sighting.centre));
  }
  const Box within_reach = starts.grown(reach);
  // The projection shortens no distance, so nothing beyond this angle is within reach.
  const double radius = own.radius + std::numbers::sqrt2 * reach;

  for (const Field& field : fields) {
    if (angle_of(dot(field.centre, own.centre)) > radius + field.radius) continue;
    for (std::size_t step = 0; step < field.steps.size(); ++step) {
      for (Sighting sighting : field.steps[step]) {
        if (dot(sighting.centre, own.centre) <= 0) continue;
        sighting.centre = plane.project(sighting.centre);
        sighting.owned = &field == &own;
        if (within_reach.overlaps({sighting.centre, sighting.centre})) visit(step, sighting);
      }
    }
  }
}

}  // namespace

Position direction(double longitude, double latitude, const Position& shift) {
  const TangentPlane plane(longitude * degree, latitude * degree);
  Position towards = plane.centre;
  for (int axis = 0; axis < 3; ++axis) {
    towards[axis] += (plane.east[axis] * shift[0] + plane.north[axis] * shift[1]) * degree;
  }
  return normalised(towards);
}

std::vector<Steps> project_sky(Steps steps, const IndexPlan& plan, std::uint64_t memory) {
  Field all(std::move(steps));
  std::vector<Steps> patches;
  if (all.radius <= small_field_radius) {
    const TangentPlane plane(all.centre);
    for (auto& step : all.steps) {
      for (Sighting& sighting : step) sighting.centre = plane.project(sighting.centre);
    }
    patches.push_back(std::move(all.steps));
    return patches;
  }

  const double reach = reach_of(all.steps, plan.model);
  if (reach > longest_reach) {
    throw Error(
        Error::Kind::usage,
        "These bounds let a track cover more than 20 degrees, which is too far for a tangent "
        "plane. Lower --max-speed or --max-acceleration, or link a shorter time with --from "
        "and --to.");
  }
  const std::size_t step_count = all.steps.size();
  const std::vector<Field> fields = cut_into_cells(std::move(all.steps), reach, plan, memory);

  // The margins can hold each detection many times, so they are counted before they are copied.
  std::vector<std::vector<std::size_t>> sizes(fields.size(), std::vector<std::size_t>(step_count));
  std::atomic<std::uint64_t> bytes = 0;
  for_each_index(fields.size(), [&](std::size_t number) {
    for_each_around(fields[number], fields, reach, plan.max_missing,
                    [&](std::size_t step, const Sighting&) { ++sizes[number][step]; });
    for (std::size_t step = 0; step < step_count; ++step) {
      bytes += plan.bytes(step, sizes[number][step]);
    }
  });
  require_memory(bytes, memory);

  patches.resize(fields.size());
  for_each_index(fields.size(), [&](std::size_t number) {
    Steps& patch = patches[number];
    for (const std::size_t size : sizes[number]) patch.emplace_back().reserve(size);
    for_each_around(fields[number], fields, reach, plan.max_missing,
                    [&](std::size_t step, const Sighting& near) { patch[step].push_back(near); });
  });
  return patches;
}

}  // namespace flyby::linking
