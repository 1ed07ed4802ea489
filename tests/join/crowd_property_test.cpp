#include <gtest/gtest.h>

#include <cmath>

#include "tests/join/rich_scene.hpp"

namespace flyby::test {
namespace {

constexpr std::size_t crowd = 18;

/// Adds the number of rows to `total`.
void expect_brute_force(const std::vector<Source>& sides, JoinOptions options, Draws& draws,
                        std::size_t& total) {
  options.algorithm = JoinAlgorithm::brute;
  const std::vector<Row> expected = run(sides, options);
  total += expected.size();
  expect_of_every_algorithm(sides, options, expected, draws);
}

TEST(Join, EveryAlgorithmEqualsBruteForceInACrowd) {
  std::size_t total = 0;
  for (std::uint64_t seed = 0; seed < rounds(30); ++seed) {
    SCOPED_TRACE(seed);
    Draws draws(seed);
    RichScene scene(draws, crowd);
    scene.vertical.reset();
    JoinOptions options = scene.options();
    options.algorithm = JoinAlgorithm::brute;
    options.pairs = !draws.one_in(3);
    if (draws.one_in(3)) options.radius = "r";
    if (draws.one_in(6)) options.look_ahead = draws.below(8);
    const std::vector<Source> sides = scene.load();
    const std::vector<Row> expected = run(sides, options);
    total += expected.size();
    ASSERT_NO_FATAL_FAILURE(expect_of_every_algorithm(draws.one_in(2) ? sides : scene.load(&draws),
                                                      options, expected, draws));
  }
  EXPECT_GT(total, 3000U);
}

TEST(Join, EveryAlgorithmEqualsBruteForceBeyondTheRangeOfFloats) {
  std::size_t total = 0;
  for (std::uint64_t seed = 0; seed < rounds(30); ++seed) {
    SCOPED_TRACE(seed);
    Draws draws(seed);
    Scene scene(draws, crowd / 2);
    if (scene.schema.geographic()) continue;
    scene.vertical.reset();
    const auto power = [&] { return std::ldexp(1, static_cast<int>(draws.below(320)) - 160); };
    const double space = power(), time = scene.schema.calendar() ? 1 : power();
    std::vector<Source> sides;
    for (Position* vector : {&scene.schema.period, &scene.schema.period_low}) {
      for (double& value : *vector) value *= space;
    }
    for (std::vector<Fix>& fixes : scene.sides) {
      for (Fix& fix : fixes) {
        fix.time *= time;
        for (double& value : fix.position) value *= space;
        if (draws.one_in(200) && !scene.schema.periodic())
          fix.position[0] = 1e38 * draws.between(-9, 9);
      }
      sides.push_back(history_of(scene.schema, {fixes}));
    }
    JoinOptions options = {.within = scene.within * space};
    options.pairs = draws.one_in(2);
    ASSERT_NO_FATAL_FAILURE(expect_brute_force(sides, options, draws, total));
  }
  EXPECT_GT(total, 500U);
}

TEST(Join, EveryAlgorithmEqualsBruteForceForTracksTooBriefForAFloatsTime) {
  std::size_t total = 0;
  for (std::uint64_t seed = 0; seed < rounds(20); ++seed) {
    SCOPED_TRACE(seed);
    Draws draws(seed);
    const double step = std::pow(10, draws.between(-8, -2));
    std::vector<Fix> fixes;
    for (int time = 0; time <= 30; ++time) fixes.push_back({"bystander", 1.0 * time, {50, 50}});
    for (std::size_t object = 0; object < crowd; ++object) {
      for (int i = 0; i < 2; ++i) {
        fixes.push_back({std::to_string(object),
                         20 + step * (i + draws.between(0, 0.5)),
                         {draws.between(0, 9), draws.between(0, 9)}});
      }
    }
    const std::vector<Source> sides = {history_of({.dimensions = 2}, {fixes})};
    JoinOptions options = {.within = 1};
    options.pairs = draws.one_in(2);
    if (draws.one_in(2)) options.look_ahead = step;
    ASSERT_NO_FATAL_FAILURE(expect_brute_force(sides, options, draws, total));
  }
  EXPECT_GT(total, 200U);
}

}  // namespace
}  // namespace flyby::test
