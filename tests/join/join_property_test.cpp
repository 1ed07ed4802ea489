#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "tests/join/scene.hpp"

namespace flyby::test {
namespace {

std::vector<Source> load_plainly(const Scene& scene) {
  std::vector<Source> sides;
  for (const auto& fixes : scene.sides) sides.push_back(history_of(scene.schema, {fixes}));
  return sides;
}

TEST(Join, EveryAlgorithmEqualsBruteForceWhateverTheLayoutLoadsBuffersAndThreads) {
  std::size_t total = 0;
  for (std::uint64_t seed = 0; seed < rounds(200); ++seed) {
    SCOPED_TRACE(seed);
    Draws draws(seed);
    const Scene scene(draws);
    JoinOptions options = scene.options();
    options.pairs = draws.one_in(4);
    if (draws.one_in(3)) options.merge_gap = draws.below(6);
    if (draws.one_in(3)) options.min_duration = draws.below(4);
    options.algorithm = JoinAlgorithm::brute;
    const std::vector<Row> expected = run(load_plainly(scene), options);
    total += expected.size();

    std::vector<Source> sides;
    for (const auto& fixes : scene.sides) {
      const auto loads = deal_into_loads(fixes, draws);
      sides.push_back(
          history_of(scene.schema, loads, draws.one_in(5) ? Layout{} : tiny_layout(draws)));
    }
    ASSERT_NO_FATAL_FAILURE(expect_of_every_algorithm(sides, options, expected, draws));
  }
  EXPECT_GT(total, 1000U);
}

/// Checks one pair's encounters against its separation at many instants.
void check_pair(const Scene& scene, std::span<const Fix> a, std::span<const Fix> b,
                const std::vector<Encounter>& encounters, Draws& draws) {
  // Unix times are known to a microsecond, in which the fastest steps go 0.03 units.
  const double slack = (scene.schema.geographic() ? 0.1 : 0) + 1e-3 * scene.unit, instant = 2e-6;
  std::vector<double> times(25);
  for (double& time : times) time = scene.start + draws.between(0, 60);
  for (int i = 0; i < 10; ++i) times.push_back(a[draws.below(a.size())].time);
  for (const double time : times) {
    const auto found = std::ranges::find_if(encounters, [&](const Encounter& e) {
      return e.start - instant <= time && time <= e.end + instant;
    });
    const auto apart = apart_at(scene, a, b, time);
    if (found == encounters.end()) {
      ASSERT_FALSE(apart && apart->distance < scene.within - slack &&
                   !(apart->height >= scene.vertical.value_or(INFINITY) - 1e-3))
          << time;
    } else if (time > found->start + instant && time < found->end - instant) {
      ASSERT_TRUE(apart) << time;
      ASSERT_LE(apart->distance, scene.within + slack) << time;
      ASSERT_GE(apart->distance, found->distance - slack) << time;
      ASSERT_FALSE(apart->height > scene.vertical.value_or(INFINITY) + 1e-3) << time;
    }
  }
  for (const Encounter& e : encounters) {
    ASSERT_TRUE(e.start <= e.time && e.time <= e.end && e.distance <= scene.within);
    if (const auto apart = apart_at(scene, a, b, e.time)) {
      ASSERT_NEAR(apart->distance, e.distance, 30 * slack);
    }
  }
}

TEST(Join, AgreesWithTheSeparationComputedAtRandomInstants) {
  for (std::uint64_t seed = 0; seed < rounds(150); ++seed) {
    SCOPED_TRACE(seed);
    Draws draws(seed);
    const Scene scene(draws);
    const std::vector<Row> rows = run(load_plainly(scene), scene.options());
    ASSERT_TRUE(std::ranges::is_sorted(
        rows, {}, [](const Row& row) { return std::tie(row.values.end, row.a, row.b); }));
    std::map<std::pair<std::string, std::string>, std::vector<Encounter>> by_pair;
    for (const Row& row : rows) by_pair[{row.a, row.b}].push_back(row.values);

    std::array<std::map<std::string, std::vector<Fix>>, 2> objects;
    for (const Fix& fix : scene.sides.front()) objects[0][fix.id].push_back(fix);
    for (const Fix& fix : scene.sides.back()) objects[1][fix.id].push_back(fix);
    for (const auto& [a, a_fixes] : objects[0]) {
      for (const auto& [b, b_fixes] : objects[1]) {
        if (scene.sides.size() == 1 && a >= b) continue;
        ASSERT_NO_FATAL_FAILURE(check_pair(scene, a_fixes, b_fixes, by_pair[{a, b}], draws));
        by_pair.erase({a, b});
      }
    }
    ASSERT_TRUE(by_pair.empty());
  }
}

}  // namespace
}  // namespace flyby::test
