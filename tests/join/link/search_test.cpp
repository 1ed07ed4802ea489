#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tests/join/link/all_tuples.hpp"
#include "tests/support/errors.hpp"
#include "tools/workloads/random.hpp"

namespace flyby::test {
namespace {

using workloads::Random;
using Kind = Error::Kind;

void add(Detections& detections, double time, const Position& position) {
  detections.times.push_back(time);
  detections.positions.push_back(position);
}

struct Scene {
  Detections detections;
  Tracks steps;
  LinkOptions options;
};

struct Shape {
  int steps, objects;
  double side;
  int max_missing;
  bool whole = false;  ///< Whole numbers only, so that many tracks meet a bound exactly.
  int left_out = 0;    ///< The first steps, which `from` does not select.
  int stray = 0;       ///< Every so many objects, one is far from the rest.
};

// Objects that sometimes exceed the bounds, with dropouts and clutter.
Scene random_scene(Random& random, const Shape& shape) {
  const auto draw = [&](double size) {
    return shape.whole ? std::round(random.uniform(-size, size)) : random.uniform(-size, size);
  };
  Scene scene;
  LinkOptions& options = scene.options;
  const int dimensions = scene.detections.schema.dimensions = random.whole(1, 3);
  const bool quadratic = random.whole(0, 1) == 1;
  const double tolerance = shape.whole ? random.whole(0, 2) / 2.0 : random.uniform(0.05, 0.5);
  options = {.model = quadratic ? LinkModel::quadratic : LinkModel::linear,
             .tolerance = tolerance,
             .max_speed = shape.whole ? random.whole(0, 2) : 1,
             .max_missing = static_cast<unsigned>(shape.max_missing)};
  if (quadratic && (shape.objects > 6 || random.whole(0, 3) > 0)) options.max_acceleration = 0.25;
  const bool grouped = random.whole(0, 2) == 0;
  const bool asymmetric = random.whole(0, 3) == 0;
  if (grouped) options.step_width = 1;

  std::vector<std::array<Position, 3>> objects(shape.objects);
  const double side = dimensions == 1 ? shape.side * shape.side / 2 : shape.side;
  for (auto& [c, b, a] : objects) {
    for (int axis = 0; axis < dimensions; ++axis) {
      c[axis] = draw(side);
      b[axis] = draw(1.1);
      a[axis] = quadratic ? draw(1.1) / 4 : 0;
    }
  }
  for (int object = 0; shape.stray > 0 && object < shape.objects; object += shape.stray) {
    objects[object][0][0] += 1e5 * side;
  }
  double start = 0;
  for (int step = 0; step < shape.steps; ++step, start += grouped ? 3 : 2 + draw(1)) {
    scene.steps.emplace_back();
    for (const auto& [c, b, a] : objects) {
      const double time = start + (grouped ? std::abs(draw(1)) : 0);
      const bool clutter = random.whole(0, 7) == 0;
      Position at = {};
      Tolerance own;
      for (int axis = 0; axis < dimensions; ++axis) {
        at[axis] = c[axis] + b[axis] * time + a[axis] * time * time / 2 +
                   draw(clutter ? 3 : 1.1 * tolerance);
        own.below[axis] = tolerance * random.whole(0, 2);
        own.above[axis] = tolerance * random.whole(1, 2);
      }
      if (!scene.steps.back().empty() && random.whole(0, 9) == 0) continue;
      scene.steps.back().push_back(static_cast<std::uint32_t>(scene.detections.times.size()));
      add(scene.detections, time + 1000, at);
      if (asymmetric) scene.detections.tolerances.push_back(own);
    }
  }
  if (shape.left_out > 0) {
    scene.steps.erase(scene.steps.begin(), scene.steps.begin() + shape.left_out);
    options.from =
        std::ranges::min(std::span(scene.detections.times).subspan(scene.steps.front().front()));
  }
  return scene;
}

void expect_all_tuples(int scenes, const std::function<Shape(Random&)>& shape) {
  std::size_t total = 0;
  for (int seed = 0; seed < scenes; ++seed) {
    Random random(seed);
    Scene scene = random_scene(random, shape(random));
    const Tracks expected = all_tuples(scene.detections, scene.steps, scene.options);
    total += expected.size();
    for (scene.options.trees = 1; scene.options.trees <= scene.steps.size();
         ++scene.options.trees) {
      ASSERT_EQ(sorted(linked(scene.detections, scene.options, {.threads = 1})), expected)
          << "seed " << seed << ", " << scene.options.trees << " trees";
    }
  }
  EXPECT_GT(total, 2U * scenes);
}

TEST(Link, EqualsAllTuplesForEveryNumberOfTrees) {
  expect_all_tuples(200, [](Random& random) {
    return Shape{random.whole(2, 5), random.whole(1, 6), 5, random.whole(0, 3)};
  });
}

TEST(Link, EqualsAllTuplesWhenBoundsAreMetExactly) {
  expect_all_tuples(200, [](Random& random) {
    return Shape{random.whole(2, 5), random.whole(1, 5), 3, random.whole(0, 2), true};
  });
}

TEST(Link, EqualsAllTuplesForLongTracksWithGaps) {
  expect_all_tuples(30, [](Random& random) {
    return Shape{8, 2, 4, random.whole(1, 3), random.whole(0, 1) == 1};
  });
}

TEST(Link, EqualsAllTuplesInDeepTrees) {
  expect_all_tuples(6, [](Random& random) { return Shape{4, 60, 40, random.whole(0, 1)}; });
}

TEST(Link, EqualsAllTuplesInLaterSteps) {
  expect_all_tuples(100, [](Random& random) {
    const int left_out = random.whole(1, 4);
    return Shape{left_out + random.whole(2, 4),
                 random.whole(1, 5),
                 5,
                 random.whole(0, 2),
                 random.whole(0, 1) == 1,
                 left_out};
  });
}

// These are looked up in trees, and not in grids.
TEST(Link, EqualsAllTuplesInClusters) {
  expect_all_tuples(6, [](Random& random) {
    return Shape{
        .steps = 4, .objects = 50, .side = 60, .max_missing = random.whole(0, 1), .stray = 20};
  });
}

// With one tree, gates much smaller than the spacing of detections take a shorter path.
TEST(Link, EqualsAllTuplesInSparseFields) {
  expect_all_tuples(60, [](Random& random) {
    return Shape{5, 12, random.uniform(30, 300), random.whole(0, 2), random.whole(0, 1) == 1};
  });
}

TEST(Link, DeliversInOneOrderWhateverTheThreadsAndTrees) {
  Random random(1);
  Scene scene = random_scene(random, {5, 1500, 300, 1});
  const Tracks expected = linked(scene.detections, scene.options, {.threads = 1});
  EXPECT_GT(expected.size(), 500U);
  EXPECT_EQ(linked(scene.detections, scene.options, {.threads = 4}), expected);
  scene.options.trees = 3;
  EXPECT_EQ(linked(scene.detections, scene.options), expected);
}

TEST(Link, ReportsNoSubsetsOfALongTrack) {
  for (const auto& [steps, missing] : {std::pair(40, 3U), std::pair(200, 12U)}) {
    Detections detections;
    for (int step = 0; step < steps; ++step) add(detections, step, {2.0 * step, 5.0 - step});
    for (const unsigned trees : {1U, 3U}) {
      const Tracks tracks = linked(
          detections, {.tolerance = 0.1, .max_speed = 3, .max_missing = missing, .trees = trees},
          {.memory = 16'000'000});
      ASSERT_EQ(tracks.size(), 1U);
      EXPECT_EQ(tracks[0].size(), detections.times.size());
    }
  }
}

TEST(Link, IsExactFarFromTheOriginOfTimeAndSpace) {
  Detections detections = {.schema = {.time = TimeKind::calendar}};
  for (int step = 0; step < 5; ++step) add(detections, 1.7e9 + 0.1 * step, {6e6 + 0.3 * step, 1});
  EXPECT_EQ(linked(detections, {.max_speed = 3}).size(), 1U);
  EXPECT_EQ(linked(detections, {.max_speed = 2.999}).size(), 0U);
  EXPECT_EQ(linked(detections, {.model = LinkModel::quadratic, .max_speed = 1e100}).size(), 1U);
  detections.positions[2][1] += 1e-6;
  EXPECT_EQ(linked(detections, {.model = LinkModel::quadratic, .max_speed = 1e100}).size(), 0U);
}

TEST(Link, BestPrefersLengthAndThenResidual) {
  Detections detections = {.schema = {.dimensions = 1},
                           .times = {0, 1, 1, 2, 3, 0, 1},
                           .positions = {{0}, {1.3}, {1.2}, {2}, {3}, {6}, {4}}};
  LinkOptions options = {.tolerance = 0.2, .max_speed = 2, .max_missing = 1};
  EXPECT_EQ(linked(detections, options), (Tracks{{0, 1, 3, 4}, {0, 2, 3, 4}, {5, 6, 3}}));
  options.best = true;
  EXPECT_EQ(linked(detections, options), (Tracks{{0, 2, 3, 4}}));
  // One point 0.2 off, with leverage 0.3, leaves 0.7 of its square.
  link(detections, options,
       [](const Track& track) { EXPECT_NEAR(track.residual, std::sqrt(0.7 * 0.04 / 4), 1e-12); });
}

TEST(Link, BoundsTheSpeedAtTheFilesFirstStepWhateverIsSelected) {
  // One object slows from 8 to a halt at time 4, and the other starts from rest.
  Detections detections = {.schema = {.dimensions = 1}};
  for (int time = 0; time < 9; ++time) {
    add(detections, time, {(time - 4.0) * (time - 4.0)});
    add(detections, time, {1000.0 + time * time});
  }
  LinkOptions options = {.model = LinkModel::quadratic, .max_speed = 1, .from = 4, .to = 7};
  EXPECT_EQ(linked(detections, options), (Tracks{{9, 11, 13, 15}}));
  options.max_speed = 8;
  EXPECT_EQ(sorted(linked(detections, options)), (Tracks{{8, 10, 12, 14}, {9, 11, 13, 15}}));
}

Detections crowd(int objects, int steps) {
  Random random(3);
  Detections detections;
  for (int i = 0; i < objects * steps; ++i)
    add(detections, i % steps, {random.uniform(0, 1), random.uniform(0, 1)});
  return detections;
}

TEST(Link, NamesTheLooseBoundAtTheLimitOfTracks) {
  const auto says = [](std::string_view advice, int steps, LinkOptions options) {
    options.max_tracks = 500;
    return fails(Kind::limit, advice, [&] { linked(crowd(300, steps), options); });
  };
  EXPECT_TRUE(says("Tighten --tolerance", 8, {.tolerance = 0.1, .max_speed = 0.1}));
  EXPECT_TRUE(says("Tighten --max-speed", 3, {.tolerance = 0.002, .max_speed = 1}));
  EXPECT_TRUE(says("Lower --max-missing", 4, {.max_speed = 0.2, .max_missing = 2}));
  EXPECT_TRUE(
      says("Tighten --max-acceleration", 3, {.model = LinkModel::quadratic, .max_speed = 0.1}));
  EXPECT_TRUE(fails(Kind::limit, "raise --memory", [] {
    linked(crowd(300, 8), {.tolerance = 1, .best = true}, {.memory = 16'000'000});
  }));
}

TEST(Link, StopsWhenAskedOrWhenTheCallbackThrows) {
  const LinkOptions options = {.tolerance = 0.002, .max_speed = 1};
  std::stop_source stop;
  EXPECT_TRUE(fails(Kind::cancelled, "", [&] {
    link(crowd(400, 3), options, [&](const Track&) { stop.request_stop(); },
         {.stop = stop.get_token()});
  }));
  EXPECT_THROW(link(crowd(400, 3), options, [](const Track&) { throw std::range_error("full"); }),
               std::range_error);
}

TEST(Link, RefusesWhatItCannotLink) {
  Detections detections = crowd(1, 3);
  const auto refused = [&](Kind kind, std::string_view words, const LinkOptions& options) {
    return fails(kind, words, [&] { linked(detections, options); });
  };
  EXPECT_TRUE(refused(Kind::usage, "--tolerance must be between", {.tolerance = -1}));
  EXPECT_TRUE(refused(Kind::usage, "--max-speed has a unit", {.max_speed = "1deg/d"}));
  EXPECT_TRUE(refused(Kind::usage, "--from is later", {.from = 2, .to = 1}));
  detections.positions[1][1] = std::nan("");
  EXPECT_TRUE(refused(Kind::data, "row 2", {}));
  detections.positions.pop_back();
  EXPECT_TRUE(refused(Kind::usage, "differ in number", {}));
  detections = crowd(1, 1001);
  EXPECT_TRUE(refused(Kind::limit, "--step-width", {}));
}

constexpr double degree = std::numbers::pi / 180;

Detections empty_sky() { return {.schema = {.time = TimeKind::calendar}, .sky = true}; }

// Follows a great circle.
Position moved(double ra, double dec, double heading, double angle) {
  const double up = std::sin(dec * degree);
  const double out = std::cos(dec * degree);
  const double north = std::sin(angle * degree) * std::cos(heading);
  const double x = std::cos(angle * degree) * out - north * up;
  const double y = std::sin(angle * degree) * std::sin(heading);
  const double z = std::cos(angle * degree) * up + north * out;
  return {std::fmod(ra + std::atan2(y, x) / degree + 360, 360),
          std::atan2(z, std::hypot(x, y)) / degree};
}

TEST(LinkSky, CrossesRightAscensionZeroAndThePole) {
  const LinkOptions options = {.tolerance = "0.1arcsec", .max_speed = "0.15deg/d"};
  Detections sky = empty_sky();
  sky.times = {0, 1200, 2400};
  sky.positions = {{359.998, 0}, {0, 0}, {0.002, 0}};
  EXPECT_EQ(linked(sky, options), (Tracks{{0, 1, 2}}));
  EXPECT_EQ(linked(sky, {.tolerance = "0.1arcsec", .max_speed = 0.14}), Tracks{});
  sky.positions = {{10, 89.999}, {190, 89.999}, {190, 89.997}};
  EXPECT_EQ(linked(sky, options), (Tracks{{0, 1, 2}}));
}

TEST(LinkSky, FindsEachTrackOfAWideFieldOnceAndWhole) {
  Random random(5);
  Detections sky = empty_sky();
  Tracks expected;
  for (int object = 0; object < 1500; ++object) {
    const double ra = random.uniform(0, 360);
    const double dec = std::asin(random.uniform(-1, 1)) / degree;
    const double heading = random.uniform(0, 360 * degree);
    const int absent = random.whole(0, 9);
    expected.emplace_back();
    for (int step = 0; step < 6; ++step) {
      if (step == absent) continue;
      expected.back().push_back(static_cast<std::uint32_t>(sky.times.size()));
      add(sky, step * 86'400, moved(ra, dec, heading, 0.3 * step));
    }
  }
  for (const unsigned trees : {1U, 3U}) {
    const LinkOptions options = {
        .tolerance = "3arcsec", .max_speed = "0.31deg/d", .max_missing = 2, .trees = trees};
    EXPECT_EQ(sorted(linked(sky, options)), expected);
    EXPECT_GT(link(sky, options, [](const Track&) {}).details.at("patches"), 500);
  }
  EXPECT_TRUE(fails(Kind::usage, "20 degrees", [&] { linked(sky, {.max_speed = "5deg/d"}); }));
}

TEST(LinkSky, RefusesAWideFieldWhoseMarginsExceedTheMemory) {
  Random random(6);
  Detections sky = empty_sky();
  for (int i = 0; i < 12'000; ++i) {
    add(sky, i % 4 * 86'400, {random.uniform(0, 360), random.uniform(-60, 60)});
  }
  const Context tight = {.memory = 16'000'000};
  EXPECT_EQ(linked(sky, {.max_speed = "0.01deg/d"}, tight), Tracks{});
  EXPECT_TRUE(fails(Kind::limit, "more than --memory allows",
                    [&] { linked(sky, {.max_speed = "6deg/d"}, tight); }));
}

TEST(LinkSky, ReadsUnitsOnTheSkyAndOnTheEarth) {
  Detections detections = empty_sky();
  for (int day = 0; day < 4; ++day) add(detections, day * 86'400, {20, 0.005 * day * day});
  const auto count = [&](const char* tolerance, const char* acceleration) {
    return linked(detections, {.model = LinkModel::quadratic,
                               .tolerance = tolerance,
                               .max_acceleration = acceleration})
        .size();
  };
  for (const char* enough : {"0.0101", "0.0101deg/d2", "0.61 arcmin/day^2", "1.52arcsec/h/d"}) {
    EXPECT_EQ(count("1mas", enough), 1U) << enough;
  }
  EXPECT_EQ(count("1mas", "0.0099deg/d²"), 0U);
  EXPECT_TRUE(fails(Kind::usage, "deg/d2", [&] { count("1mas", "1deg/d"); }));
  EXPECT_TRUE(fails(Kind::usage, "arcsec", [&] { count("1m", "1"); }));

  detections.sky = false;
  detections.schema.frame = Frame::geographic;
  EXPECT_EQ(count("1m", "1.12km/d2"), 1U);
  EXPECT_EQ(count("1", "1.1km/d2"), 0U);
}

}  // namespace
}  // namespace flyby::test
