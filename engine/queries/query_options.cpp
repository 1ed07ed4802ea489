#include "engine/queries/query_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "flyby/motion.hpp"

namespace flyby {
namespace {

std::string_view name_of(Index index) {
  constexpr std::array names = {"automatic", "rtree", "dual", "parametric", "stp", "scan"};
  return names.at(static_cast<std::size_t>(index));
}

std::string axis_names(const Schema& schema, std::size_t dimensions) {
  if (schema.geographic()) return "lon,lat";
  if (dimensions > 3) return fmt::format("{} axes", dimensions);
  return std::string("x,y,z", 2 * dimensions - 1);
}

void check_values(std::string_view flag, std::span<const double> values, std::size_t count,
                  const std::string& meaning) {
  if (values.size() != count) {
    refuse_query(fmt::format("{} needs {} {} for this relation ({}), but has {}.", flag, count,
                             count == 1 ? "number" : "numbers", meaning, values.size()));
  }
  if (!std::ranges::all_of(values, [](double x) { return std::abs(x) <= max_motion_value; })) {
    refuse_query(fmt::format("{} takes numbers up to {} in size.", flag, max_motion_value));
  }
}

void check_lon_lat(std::string_view flag, std::span<const double> values) {
  for (std::size_t i = 0; i < values.size(); i += 2) {
    if (Interval{-180, 360}.contains(values[i]) && std::abs(values[i + 1]) <= 90) continue;
    refuse_query(fmt::format("{}: {},{} is not a longitude and a latitude, in that order.", flag,
                             values[i], values[i + 1]));
  }
}

std::vector<double> point_of(const std::vector<double>& near, const Schema& schema,
                             std::size_t dimensions) {
  check_values("--near", near, schema.geographic() ? 2 : dimensions,
               axis_names(schema, dimensions));
  if (schema.geographic()) check_lon_lat("--near", near);
  return near;
}

}  // namespace

void refuse_query(const std::string& message) { throw Error(Error::Kind::usage, message); }

Region region_of(const RangeOptions& options, const Schema& schema, std::size_t dimensions) {
  const bool ball = !options.near.empty();
  if (ball == !options.box.empty() || ball != options.within.has_value()) {
    refuse_query("give either --box, or --near with --within.");
  }
  if (ball) {
    return {.centre = point_of(options.near, schema, dimensions),
            .radius = options.within->in(schema, "--within")};
  }

  const std::size_t axes = schema.geographic() ? 2 : dimensions;
  check_values("--box", options.box, 2 * axes,
               fmt::format("the least {}, then the greatest", axis_names(schema, axes)));
  if (schema.geographic()) check_lon_lat("--box", options.box);
  Region region;
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const Interval side = {options.box[axis], options.box[axes + axis]};
    const bool wraps = schema.geographic() && axis == 0 && side.from - side.to <= 360;
    if (side.empty() && !wraps) {
      refuse_query(fmt::format("--box is inverted: {} is above {}. Give the least {} first.",
                               side.from, side.to, axis_names(schema, axes)));
    }
    region.box.push_back(side);
  }
  return region;
}

Goal goal_of(const NearestOptions& options, const Schema& schema, std::size_t dimensions) {
  if (options.near.empty() == options.plane.empty()) refuse_query("give either --near or --plane.");
  if (options.plane.empty()) return {.point = point_of(options.near, schema, dimensions)};

  if (schema.geographic() || schema.periodic()) {
    refuse_query("--plane needs Cartesian coordinates with no periodic box. Use --near.");
  }
  check_values("--plane", options.plane, dimensions + 1,
               fmt::format("a normal in {}, then the offset", axis_names(schema, dimensions)));
  Goal goal{.normal = {options.plane.begin(), options.plane.end() - 1},
            .offset = options.plane.back()};
  if (std::ranges::all_of(goal.normal, [](double x) { return x == 0; })) {
    refuse_query("--plane needs a normal that is not zero.");
  }
  return goal;
}

double time_of(const Time& time, std::string_view flag, const Schema& schema, Interval valid) {
  const double value = from_ticks(to_ticks(time.in(schema, flag), schema.time), schema.time);
  if (valid.contains(value)) return value;
  refuse_query(fmt::format("{} is {} {}, the {} time that this relation can be asked about.", flag,
                           value > valid.to ? "after" : "before",
                           format_time(value > valid.to ? valid.to : valid.from, schema.time),
                           value > valid.to ? "horizon, and so the last" : "first"));
}

Interval times_of(const std::optional<Time>& from, const std::optional<Time>& to,
                  const Schema& schema, Interval valid) {
  const Interval time = {from ? time_of(*from, "--from", schema, valid) : valid.from,
                         to ? time_of(*to, "--to", schema, valid) : valid.to};
  if (from && to && time.empty()) refuse_query("--from is later than --to.");
  return time;
}

Index index_of(Index asked, std::span<const Index> indexes) {
  if (asked == Index::automatic) return indexes.front();
  if (std::ranges::find(indexes, asked) != indexes.end()) return asked;
  std::string names;
  for (const Index index : indexes) {
    names.append(names.empty()             ? ""
                 : index == indexes.back() ? " or "
                                           : ", ")
        .append(name_of(index));
  }
  refuse_query(
      fmt::format("--index {} does not suit this relation. Choose {}.", name_of(asked), names));
}

StepRules step_rules_of(const std::optional<Duration>& max_gap,
                        const std::optional<Speed>& max_speed, const Relation& relation) {
  if ((max_gap || max_speed) && relation.kind != Relation::Kind::history) {
    refuse_query("--max-gap and --max-speed are for histories. A motion table has no steps.");
  }
  StepRules rules;
  const Schema& schema = relation.schema;
  if (max_gap) rules.max_gap = to_ticks(max_gap->in(schema, "--max-gap"), schema.time);
  if (max_speed) rules.max_speed = max_speed->in(schema, "--max-speed");
  return rules;
}

}  // namespace flyby
