#include "tests/join/scene.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <GeographicLib/Geodesic.hpp>
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <ostream>

#include "engine/join/history_join.hpp"
#include "engine/operation.hpp"

namespace flyby::test {
namespace {

const GeographicLib::Geodesic& earth = GeographicLib::Geodesic::WGS84();

Schema random_schema(Draws& draws) {
  Schema schema = {.dimensions = 1 + static_cast<int>(draws.below(3)),
                   .time = draws.one_in(2) ? TimeKind::calendar : TimeKind::plain};
  if (draws.one_in(3)) {
    schema.frame = Frame::geographic;
    schema.dimensions = std::max(schema.dimensions, 2);
  } else if (draws.one_in(3)) {
    for (int axis = 0; axis < schema.dimensions; ++axis) {
      schema.period[axis] = draws.one_in(4) ? 0 : draws.between(8.5, 14);
      schema.period_low[axis] = draws.between(-5, 5);
    }
  }
  return schema;
}

Position place(const Scene& scene, const Position& centre, const Position& offset, Draws& draws) {
  Position position{};
  if (scene.schema.geographic()) {
    earth.Direct(centre[1], centre[0], std::atan2(offset[0], offset[1]) * 180 / M_PI,
                 std::hypot(offset[0], offset[1]) * scene.unit, position[1], position[0]);
    if (scene.schema.dimensions == 3) position[2] = draws.one_in(25) ? NAN : offset[2];
    return position;
  }
  for (int axis = 0; axis < scene.schema.dimensions; ++axis) {
    const double side = scene.schema.period[axis], low = scene.schema.period_low[axis];
    position[axis] = offset[axis] + (side == 0 ? centre[axis] : 0);
    if (side != 0) position[axis] -= side * std::floor((position[axis] - low) / side);
  }
  return position;
}

/// On a lattice, ties and touching at exactly the limit are common.
std::vector<Fix> random_side(const Scene& scene, const Position& centre, bool lattice, bool regular,
                             std::size_t fewest, Draws& draws) {
  const auto draw = [&](double size) {
    const double value = draws.between(-size, size);
    return lattice ? std::rint(value) : value;
  };
  std::vector<Fix> fixes;
  for (std::size_t object = 0, count = fewest + draws.below(10); object < count; ++object) {
    const std::string id = (object % 3 == 2 ? "a long name, number " : "") + std::to_string(object);
    const double speed = draws.one_in(5) ? 0 : 1.6, pace = draws.one_in(6) ? 0.2 : 3;
    Position offset = {draw(4), draw(4), draw(2)};
    double time = regular && !draws.one_in(4) ? 0 : std::abs(draw(45));
    const double end = draws.one_in(8) ? time : draws.one_in(3) ? time + 5 : 60;
    while (time <= end) {
      Position jumped = offset;
      if (draws.one_in(60) && !scene.schema.periodic()) jumped[0] += 300;
      fixes.push_back(
          {id, scene.start + time, place(scene, centre, jumped, draws), draws.one_in(40)});
      for (double& value : offset) value += draw(speed) - (lattice ? 0 : value / 20);
      const double step = regular ? 1 : lattice ? 1 + std::abs(draw(3)) : draws.between(0.01, pace);
      time += std::rint(step * 1000) / 1000 * (draws.one_in(25) ? 10 : 1);
    }
  }
  return fixes;
}

double distance_between(const Schema& schema, const Position& a, const Position& b, int axes) {
  double result = 0;
  if (schema.geographic()) {
    earth.Inverse(a[1], a[0], b[1], b[0], result);
    return result;
  }
  for (int axis = 0; axis < axes; ++axis) {
    const double side = schema.period[axis], offset = a[axis] - b[axis];
    result = std::hypot(result, side == 0 ? offset : std::remainder(offset, side));
  }
  return result;
}

std::optional<Position> position_at(const Scene& scene, std::span<const Fix> fixes, double time) {
  const auto usable = [&](const Fix& fix) {
    return !scene.vertical || !std::isnan(fix.position[2]);
  };
  const auto next = std::ranges::lower_bound(fixes, time, {}, &Fix::time);
  if (next == fixes.end() || !usable(*next)) return std::nullopt;
  if (next->time == time) return next->position;
  if (next == fixes.begin() || !usable(next[-1]) || next->starts_segment) return std::nullopt;

  const Position &from = next[-1].position, &to = next->position;
  const double duration = next->time - next[-1].time, fraction = (time - next[-1].time) / duration;
  const double length = distance_between(scene.schema, from, to, 3);
  if (duration > scene.max_gap.value_or(INFINITY)) return std::nullopt;
  if (length / duration > scene.max_speed.value_or(INFINITY)) return std::nullopt;
  Position position{};
  for (int axis = 0; axis < 3; ++axis) {
    const double side = scene.schema.period[axis], step = to[axis] - from[axis];
    position[axis] = from[axis] + fraction * (side == 0 ? step : std::remainder(step, side));
  }
  if (scene.schema.geographic()) {
    double metres = 0, azimuth = 0, last_azimuth = 0;
    earth.Inverse(from[1], from[0], to[1], to[0], metres, azimuth, last_azimuth);
    earth.Direct(from[1], from[0], azimuth, fraction * metres, position[1], position[0]);
  }
  return position;
}

}  // namespace

Scene::Scene(Draws& draws, std::size_t fewest) : schema(random_schema(draws)) {
  start = draws.one_in(2) ? 1'700'000'000 : -20;
  Position centre = {draws.one_in(2) ? 6e6 : 0};
  if (schema.geographic()) {
    centre = std::array<Position, 3>{{{-74, 40.7}, {180, -12}, {20, 89.999}}}[draws.below(3)];
    unit = draws.one_in(2) ? 20 : 1500;
  }
  const bool lattice = draws.one_in(3), regular = draws.one_in(2);
  sides.resize(1 + draws.below(2));
  for (auto& side : sides) side = random_side(*this, centre, lattice, regular, fewest, draws);

  const auto sometimes = [&](std::size_t count, double value) {
    return draws.one_in(count) ? std::optional(value) : std::nullopt;
  };
  within = unit * (lattice ? static_cast<double>(draws.below(5)) : draws.between(0.1, 4));
  if (schema.dimensions == 3) vertical = sometimes(2, static_cast<double>(draws.below(4)));
  from = sometimes(4, start + std::rint(draws.between(0, 60)) / 2);
  to = sometimes(4, start + std::rint(draws.between(60, 120)) / 2);
  max_gap = sometimes(3, 2.0005);
  max_speed = sometimes(4, unit * 1.7123);
}

JoinOptions Scene::options() const {
  return {.within = within,
          .vertical = vertical,
          .from = from,
          .to = to,
          .max_gap = max_gap,
          .max_speed = max_speed};
}

std::uint64_t rounds(std::uint64_t usual) {
  return std::getenv("FLYBY_LONG_TESTS") != nullptr ? 100 * usual : usual;
}

bool Row::operator==(const Row& other) const {
  return text == other.text && values.start == other.values.start && values.end == other.values.end;
}

std::ostream& operator<<(std::ostream& out, const Row& row) {
  return out << fmt::format("\n{} in [{}, {}]", row.text, row.values.start, row.values.end);
}

std::vector<Row> run(const std::vector<Source>& sides, const JoinOptions& options,
                     const Tuning& tuning) {
  const Operation operation({.memory = 64'000'000, .threads = tuning.threads});
  HistoryJoin join(sides[0], sides.size() == 2 ? &sides[1] : nullptr, options, operation.context());
  join.query().buffer_samples = tuning.buffer_samples;
  join.query().buffer_bytes = tuning.buffer_bytes;
  std::vector<Row> rows;
  const auto add = [&](const Encounter& e) {
    std::string text =
        fmt::format("{} {} {} at {}, {} left", e.a, e.b, e.distance, e.time, e.time_left);
    for (const auto& [x, y, z] : {e.a_position, e.b_position})
      text += fmt::format(" {},{},{}", x, y, z);
    if (const auto& d = e.details) {
      text += fmt::format(" {} {} {} {} {} {} {} {} {}", d->encounters, d->duration, d->a_speed,
                          d->b_speed, d->a_course, d->b_course, d->relative_speed, d->a_samples,
                          d->b_samples);
    }
    for (const auto values : {e.a_attributes, e.b_attributes}) {
      for (const Value& value : values) text += ' ' + text_of(value);
    }
    rows.push_back({std::string(e.a), std::string(e.b), e, text});
  };
  operation.run([&] { join.run(add, [] { return 0.0; }); });
  return rows;
}

void expect_of_every_algorithm(const std::vector<Source>& sides, JoinOptions options,
                               const std::vector<Row>& expected, Draws& draws) {
  using enum JoinAlgorithm;
  for (const JoinAlgorithm algorithm : {adaptive, adaptive, layered, sweep, rtree, brute}) {
    options.algorithm = algorithm;
    options.cut_points = 1 + static_cast<int>(draws.below(8));
    options.refinements = static_cast<int>(draws.below(3));
    options.window.reset();
    options.pair_intervals = draws.one_in(2);
    if (algorithm == adaptive && draws.one_in(3)) options.window = draws.between(0.1, 9);
    const Tuning tuning = {static_cast<unsigned>(1 + draws.below(2)), 1 + draws.below(200),
                           draws.one_in(3) ? 4000 + draws.below(20'000) : UINT64_MAX};
    const std::vector<Row> rows = run(sides, options, tuning);
    const auto [got, wanted] =
        std::ranges::mismatch(rows, expected, [&](const Row& a, const Row& b) {
          return options.pairs && !options.pair_intervals ? a.text == b.text : a == b;
        });
    ASSERT_TRUE(got == rows.end() && wanted == expected.end())
        << (got == rows.end() ? Row() : *got) << (wanted == expected.end() ? Row() : *wanted)
        << '\n'
        << "algorithm " << static_cast<int>(algorithm);
  }
}

std::optional<Apart> apart_at(const Scene& scene, std::span<const Fix> a, std::span<const Fix> b,
                              double time) {
  const auto first = position_at(scene, a, time), second = position_at(scene, b, time);
  if (!first || !second || time < scene.from.value_or(time) || time > scene.to.value_or(time)) {
    return std::nullopt;
  }
  const double side = scene.schema.period[2], height = (*first)[2] - (*second)[2];
  return Apart{distance_between(scene.schema, *first, *second, scene.vertical ? 2 : 3),
               std::abs(side == 0 ? height : std::remainder(height, side))};
}

}  // namespace flyby::test
