#include <fmt/core.h>
#include <gtest/gtest.h>

#include <GeographicLib/Geodesic.hpp>
#include <algorithm>
#include <cmath>
#include <tuple>

#include "flyby/query.hpp"
#include "motion/vector.hpp"
#include "tests/join/rich_scene.hpp"
#include "tests/support/files.hpp"

namespace flyby::test {
namespace {

/// A triangle, a line and a point around the scene's first sample.
Source random_places(const RichScene& scene, const ScratchFolder& folder, Draws& draws) {
  const Position& near = scene.sides[0][0].position;
  const double size = scene.schema.geographic() ? 5 * scene.unit / 111'000 : 5;
  const auto point = [&] {
    const double x = near[0] + draws.between(-size, size), y = near[1] + draws.between(-size, size);
    return fmt::format("{} {}", x, scene.schema.geographic() ? std::min(y, 179.998 - y) : y);
  };
  const std::string corner = point();
  const std::string table = fmt::format(
      "name,kind,wkt\nyard,1,\"POLYGON (({0}, {1}, {2}, {0}))\"\ncable,2,\"LINESTRING ({3}, "
      "{4})\"\nbuoy,1,POINT ({5})\n",
      corner, point(), point(), point(), point(), point());
  return Source::open_places(folder.write("places.csv", table), scene.schema);
}

TEST(Join, EveryAlgorithmEqualsBruteForceWithBoxesRadiiCurvesLookAheadAndPlaces) {
  const ScratchFolder folder;
  std::size_t total = 0;
  for (std::uint64_t seed = 0; seed < rounds(200); ++seed) {
    SCOPED_TRACE(seed);
    Draws draws(seed);
    const RichScene scene(draws);
    std::vector<Source> plain = scene.load(), split = scene.load(&draws);
    JoinOptions options = scene.options();
    options.algorithm = JoinAlgorithm::brute;
    options.pairs = draws.one_in(4);
    options.details = draws.one_in(3);
    if (draws.one_in(3)) options.merge_gap = draws.below(6);
    if (draws.one_in(3)) options.radius = "r";
    if (draws.one_in(4))
      options.where = RandomCondition(scene, "a.", draws).text +
                      (draws.one_in(2) ? "" : " and a.kind = b.kind");
    options.smooth = scene.curved;
    if (!options.smooth && draws.one_in(2)) options.look_ahead = draws.below(8);
    if (!scene.schema.periodic() && scene.schema.dimensions > 1 && scene.unit < 100 &&
        !(options.smooth && scene.within == 0)) {
      if (draws.one_in(4)) options.inside = random_places(scene, folder, draws);
      if (draws.one_in(4)) options.outside = random_places(scene, folder, draws);
      if (options.inside || options.outside) options.margin = scene.unit * double(draws.below(3));
      if (!scene.vertical && draws.one_in(3)) {
        plain = {plain[0], random_places(scene, folder, draws)};
        split = {split[0], plain[1]};
      }
    }
    const std::vector<Row> expected = run(plain, options);
    total += expected.size();
    ASSERT_NO_FATAL_FAILURE(expect_of_every_algorithm(split, options, expected, draws));
  }
  EXPECT_GT(total, 1000U);
}

/// The least gap between two surfaces that is foreseen at an instant, by trying many times ahead.
std::optional<double> gap_at(const RichScene& scene, const JoinOptions& options,
                             std::span<const Fix> a, std::span<const Fix> b, double time,
                             double horizon) {
  const auto first = scene.state_at(a, time, options.smooth),
             second = scene.state_at(b, time, options.smooth);
  if (!first || !second) return std::nullopt;
  const auto radius = [&](const Fix* fix) {
    return options.radius.empty() ? 0 : std::get<double>(fix->attributes[RichScene::radius]);
  };
  const Position offset = minus(first->position, second->position),
                 velocity = minus(first->velocity, second->velocity);
  const double parts = std::ceil(horizon * std::sqrt(dot(velocity, velocity)) / 2);
  double least = INFINITY;
  for (double part = 0; part <= std::min(parts, 1000.0); ++part) {
    const double ahead = horizon * part / std::max(parts, 1.0);
    const Position apart = scene.nearest(along(offset, velocity, ahead), time);
    const double best = horizon == 0
                            ? 0
                            : std::clamp(-dot(apart, velocity) / (dot(velocity, velocity) + 1e-30),
                                         -ahead, horizon - ahead);
    least =
        std::min(least, std::sqrt(dot(along(apart, velocity, best), along(apart, velocity, best))));
  }
  return least - radius(first->fix) - radius(second->fix);
}

TEST(Join, AgreesAtRandomInstantsWithAllImagesRadiiCurvesAndPredictions) {
  std::size_t inside = 0, curved = 0;
  for (std::uint64_t seed = 0; seed < rounds(150); ++seed) {
    SCOPED_TRACE(seed);
    Draws draws(seed);
    RichScene scene(draws);
    if (scene.schema.geographic()) continue;
    scene.vertical.reset();
    const std::vector<Source> sides = scene.load();
    JoinOptions options = scene.options();
    if (draws.one_in(2)) options.radius = "r";
    options.smooth = scene.curved && scene.within > 0;
    const double horizon =
        options.smooth || scene.boxes.size() > 1 ? 0 : 2.0 * double(draws.below(3));
    if (horizon > 0) options.look_ahead = horizon;
    curved += options.smooth;
    const std::vector<Row> rows = run(sides, options);
    const double slack = 1e-3 * (scene.within + 1.5), instant = 2e-6;
    const std::array objects = {scene.objects(0), scene.objects(1)};
    for (int i = 0; i < 600; ++i) {
      const auto pick = [&](int side) {
        return std::next(objects[side].begin(), std::ptrdiff_t(draws.below(objects[side].size())));
      };
      const auto a = pick(0), b = pick(1);
      if (sides.size() == 1 && a->first >= b->first) continue;
      const double time = scene.start + draws.between(0, 60);
      const auto row = std::ranges::find_if(rows, [&](const Row& one) {
        return one.a == a->first && one.b == b->first && one.values.start - instant <= time &&
               time <= one.values.end + instant;
      });
      const std::optional<double> gap = gap_at(scene, options, a->second, b->second, time, horizon);
      if (row == rows.end()) {
        ASSERT_FALSE(gap && *gap < scene.within - slack)
            << a->first << ' ' << b->first << ' ' << time;
      } else if (time > row->values.start + instant && time < row->values.end - instant) {
        ASSERT_TRUE(gap && *gap <= scene.within + slack && *gap >= row->values.distance - slack)
            << time << *row;
        const double left = row->values.time_left;
        ASSERT_TRUE(left < 0.1 || *gap_at(scene, options, a->second, b->second, time, left - 0.1) >
                                      scene.within - slack)
            << time << *row;
        ++inside;
      }
    }
  }
  EXPECT_GT(inside, 1000U);
  EXPECT_GT(curved, 5U);
}

TEST(LookAhead, OfZeroGivesTheIntervalsAndDistancesOfThePlainJoin) {
  for (std::uint64_t seed = 0; seed < rounds(60); ++seed) {
    SCOPED_TRACE(seed);
    Draws draws(seed);
    const RichScene scene(draws);
    const std::vector<Source> sides = scene.load(&draws);
    JoinOptions options = scene.options();
    const std::vector<Row> plain = run(sides, options);
    options.look_ahead = 0;
    const std::vector<Row> ahead = run(sides, options);
    ASSERT_EQ(ahead.size(), plain.size());
    for (std::size_t i = 0; i < plain.size(); ++i) {
      const Encounter &a = ahead[i].values, &p = plain[i].values;
      ASSERT_EQ(std::tie(ahead[i].a, a.start, a.end, a.distance, a.time),
                std::tie(plain[i].a, p.start, p.end, p.distance, p.start));
      ASSERT_EQ(a.time_left, 0);
    }
  }
}

TEST(LookAhead, ForeseesAnExactMeetingWithAnObjectNearTheOrigin) {
  Draws draws(1);
  for (int round = 0; round < 200; ++round) {
    const double near = draws.between(-1e-3, 1e-3), far = draws.between(-4, -3);
    const bool near_first = round % 2 == 0;
    const std::string a = near_first ? "a" : "b", b = near_first ? "b" : "a";
    const std::vector<Fix> fixes = {{a, 0, {near}},
                                    {a, 1, {-draws.between(0.7, 0.9)}},
                                    {b, 0, {far}},
                                    {b, 1, {far + draws.between(0.3, 0.4)}}};
    JoinOptions options = {.within = 0};
    options.look_ahead = 4;
    const std::vector<Row> rows = run({history_of({.dimensions = 1}, {fixes})}, options);
    ASSERT_EQ(rows.size(), 1U) << round;
    ASSERT_LT(rows[0].values.start, 0.5) << round;
  }
}

TEST(LookAhead, KeepsGeographicObjectsOnTheirGeodesics) {
  const GeographicLib::Geodesic& earth = GeographicLib::Geodesic::WGS84();
  Draws draws(1);
  for (int round = 0; round < 60; ++round) {
    // One heads for a point beside the other, which is parked, and stops reporting long before it.
    const double lat = draws.between(-89, 89), lon = draws.between(-180, 180),
                 course = draws.between(0, 360);
    const double speed = round % 2 == 0 ? 8 : 250, arrival = draws.between(100, 900),
                 beside = draws.between(1, 90);
    const auto at = [&](double time, double aside) {
      Position point = {};
      double heading = 0;
      earth.Direct(lat, lon, course, speed * time, point[1], point[0], heading);
      earth.Direct(point[1], point[0], heading + 90, aside, point[1], point[0]);
      return point;
    };
    const Source tracks = history_of({.frame = Frame::geographic, .time = TimeKind::calendar},
                                     {{{"a", 0, at(0, 0)},
                                       {"a", 60, at(60, 0)},
                                       {"b", 0, at(arrival, beside)},
                                       {"b", 60, at(arrival, beside)}}});
    const std::vector<Row> rows = run({tracks}, {.within = 100, .look_ahead = 900});
    ASSERT_EQ(rows.size(), 1U) << round;
    EXPECT_NEAR(rows[0].values.distance, beside, 0.1) << round;
    EXPECT_NEAR(rows[0].values.time_left,
                arrival - 60 - std::sqrt(100 * 100 - beside * beside) / speed, 0.3 / speed)
        << round;
  }
}

TEST(PeriodicBoxes, RangeNearestAndLocateAgreeWithAllImages) {
  std::size_t inside = 0;
  for (std::uint64_t seed = 0; seed < rounds(150); ++seed) {
    SCOPED_TRACE(seed);
    Draws draws(seed);
    RichScene scene(draws);
    if (!scene.schema.periodic()) continue;
    scene.from = scene.to = scene.max_gap = scene.max_speed = std::nullopt;
    const Source source = scene.load(&draws)[0];
    const auto objects = scene.objects(0);
    const Position centre = scene.sides[0][0].position;
    const std::vector<double> near(centre.begin(), centre.begin() + scene.schema.dimensions);
    std::multimap<std::string, std::pair<double, double>> stays;
    range(source, {.near = near, .within = 3},
          [&](const Stay& stay) { stays.emplace(stay.id, std::pair(stay.enter, stay.exit)); });
    for (int i = 0; i < 10; ++i) {
      const double time = scene.start + std::rint(draws.between(0, 60) * 1000) / 1000 + 0.0005;
      std::size_t count = 0;
      nearest(source, {.near = near, .at = time, .k = 100}, [&](const Neighbour& neighbour) {
        const std::string id(neighbour.id);
        const Position offset =
            scene.nearest(minus(scene.state_at(objects.at(id), time)->position, centre), time);
        EXPECT_NEAR(neighbour.distance, std::sqrt(dot(offset, offset)), 1e-3);
        const auto [first, last] = stays.equal_range(id);
        const bool stayed = std::any_of(first, last, [&](const auto& stay) {
          return stay.second.first <= time && time <= stay.second.second;
        });
        EXPECT_TRUE(stayed == (neighbour.distance <= 3) || std::abs(neighbour.distance - 3) < 1e-3)
            << id << ' ' << time;
        inside += stayed;
        ++count;
      });
      ASSERT_EQ(count, std::ranges::count_if(objects, [&](const auto& one) {
                  return scene.state_at(one.second, time).has_value();
                }));
    }
  }
  EXPECT_GT(inside, 100U);
}

}  // namespace
}  // namespace flyby::test
