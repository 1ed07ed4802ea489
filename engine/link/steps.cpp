#include "engine/link/steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "flyby/error.hpp"
#include "join/link/linker.hpp"
#include "join/link/sky.hpp"
#include "motion/parallel.hpp"

namespace flyby {
namespace {

constexpr std::uint64_t most_detections = 2'000'000'000;
// Its time, position and row, then its place in a step, in a tree and in an occupancy grid.
constexpr std::uint64_t bytes_per_detection = 250;

void check_layout(const Detections& detections) {
  const Schema& schema = detections.schema;
  if (schema.dimensions < 1 || schema.dimensions > 3 || schema.periodic()) {
    throw Error(Error::Kind::usage, "Detections have 1 to 3 dimensions, and no periodic box.");
  }
  const std::size_t count = detections.times.size();
  const auto fits = [&](const auto& values) { return values.empty() || values.size() == count; };
  if (detections.positions.size() != count || !fits(detections.tolerances) ||
      !fits(detections.rows)) {
    throw Error(Error::Kind::usage,
                "The detections' times, positions, tolerances and rows differ in number.");
  }
}

// Empty when the detection is valid.
std::string_view fault_of(const Detections& detections, std::size_t index, bool on_sphere) {
  const auto usable = [](double value) { return std::abs(value) <= largest_link_number; };
  const double time = detections.times[index];
  if (!usable(time)) return "its time is not a number within ±1e100";
  if (detections.schema.calendar() &&
      (time < earliest_calendar_time || time >= latest_calendar_time)) {
    return "its time is not between the years 1700 and 2240";
  }
  const Position& position = detections.positions[index];
  if (on_sphere && std::abs(position[1]) > 90) return "its latitude or declination is beyond ±90";
  for (int axis = 0; axis < (on_sphere ? 2 : detections.schema.dimensions); ++axis) {
    if (!usable(position[axis])) return "a coordinate is not a number within ±1e100";
    if (detections.tolerances.empty()) continue;
    const auto& [below, above] = detections.tolerances[index];
    if (!usable(below[axis]) || !usable(above[axis]) || below[axis] + above[axis] < 0) {
      return "its tolerance is not finite, or leaves no room for a track";
    }
  }
  return {};
}

// Calendar times become whole microseconds, so that their differences are exact.
struct Selection {
  TimeKind kind;
  Interval ticks;

  std::optional<double> operator()(double time) const {
    const double value = to_ticks(time, kind);
    return ticks.contains(value) ? std::optional(value) : std::nullopt;
  }
};

std::vector<double> step_starts(const std::vector<double>& times, const Selection& select,
                                double width) {
  std::vector<double> distinct;
  for (std::size_t index = 0; index < times.size(); ++index) {
    if (index > 0 && times[index] == times[index - 1]) continue;
    if (const auto ticks = select(times[index])) distinct.push_back(*ticks);
  }
  std::ranges::sort(distinct);
  std::vector<double> starts;
  for (const double ticks : distinct) {
    if (starts.empty() || ticks > starts.back() + width) starts.push_back(ticks);
  }
  if (starts.size() > linking::max_steps) {
    throw Error(
        Error::Kind::limit,
        fmt::format("The detections have {} time steps, and the limit is {}. Group nearly equal "
                    "times with --step-width, or select steps with --from and --to.",
                    starts.size(), linking::max_steps));
  }
  return starts;
}

// An asymmetric tolerance is a symmetric one around a shifted centre.
void place(linking::Sighting& sighting, const Detections& detections, double tolerance,
           const LinkUnits& units) {
  const Position& position = detections.positions[sighting.index];
  Position shift = {};
  for (int axis = 0; axis < (units.on_sphere() ? 2 : detections.schema.dimensions); ++axis) {
    sighting.radius[axis] = tolerance;
    if (!detections.tolerances.empty()) {
      const auto& [below, above] = detections.tolerances[sighting.index];
      sighting.radius[axis] = (above[axis] + below[axis]) / 2 * units.length();
      shift[axis] = (above[axis] - below[axis]) / 2 * units.length();
    }
    sighting.centre[axis] = position[axis] + shift[axis];
  }
  if (units.on_sphere()) sighting.centre = linking::direction(position[0], position[1], shift);
}

}  // namespace

void require_room_for(std::uint64_t detections, std::uint64_t other_bytes, const Context& context) {
  if (detections > most_detections) {
    throw Error(Error::Kind::limit, "At most 2,000,000,000 detections can be linked at once.");
  }
  if (detections * bytes_per_detection + other_bytes > context.memory) {
    throw Error(
        Error::Kind::limit,
        fmt::format("Linking holds all detections in memory, and {} of them do not fit in {} MB. "
                    "Raise --memory, or split the file.",
                    detections, context.memory / 1'000'000));
  }
}

linking::Steps make_steps(const Detections& detections, const LinkOptions& options,
                          const LinkUnits& units, const Context& context) {
  check_layout(detections);
  const std::vector<double>& times = detections.times;
  for (std::size_t index = 0; index < times.size(); ++index) {
    const std::string_view fault = fault_of(detections, index, units.on_sphere());
    if (fault.empty()) continue;
    throw Error(Error::Kind::data,
                fmt::format("Cannot link the detection of row {}: {}.",
                            detections.rows.empty() ? index + 1 : detections.rows[index], fault));
  }
  require_room_for(times.size(), 0, context);

  const double tolerance = units.bound(options.tolerance, 0, "--tolerance");
  const Selection select = {detections.schema.time,
                            {options.from ? units.instant(*options.from, "--from") : -infinity,
                             options.to ? units.instant(*options.to, "--to") : infinity}};
  if (select.ticks.empty()) throw Error(Error::Kind::usage, "--from is later than --to.");
  const std::vector<double> starts =
      step_starts(times, select, units.duration(options.step_width, "--step-width"));

  std::vector<std::vector<std::uint32_t>> members(starts.size());
  std::vector<std::uint32_t>* step = nullptr;
  for (std::uint32_t index = 0; index < times.size(); ++index) {
    if (index == 0 || times[index] != times[index - 1]) {
      const auto ticks = select(times[index]);
      step =
          ticks ? &members[std::ranges::upper_bound(starts, *ticks) - starts.begin() - 1] : nullptr;
    }
    if (step != nullptr) step->push_back(index);
  }

  linking::Steps steps(starts.size());
  for_each_index(steps.size(), [&](std::size_t number) {
    steps[number].reserve(members[number].size());
    for (const std::uint32_t index : members[number]) {
      const double time = from_ticks(to_ticks(times[index], select.kind) - starts[0], select.kind);
      steps[number].push_back({.time = time, .index = index});
      place(steps[number].back(), detections, tolerance, units);
    }
  });
  return steps;
}

}  // namespace flyby
