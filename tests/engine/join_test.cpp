#include "flyby/join.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/errors.hpp"
#include "tests/support/files.hpp"
#include "tests/support/histories.hpp"

namespace flyby::test {
namespace {

using Kind = Error::Kind;

constexpr Schema plane;
constexpr Schema globe = {.frame = Frame::geographic, .time = TimeKind::calendar};
constexpr Schema sky = {.frame = Frame::geographic, .dimensions = 3, .time = TimeKind::calendar};

struct Found : Encounter {
  std::string pair;
};

struct Answer {
  std::vector<Found> rows;
  std::string notices;
  Stats stats;
};

Answer ask(const Source& a, const Source* b, const JoinOptions& options, Context context = {}) {
  Answer answer;
  context.on_notice = [&](Severity, std::string_view text) { answer.notices += text; };
  const auto add = [&](const Encounter& e) {
    answer.rows.push_back({e, std::string(e.a) + "-" + std::string(e.b)});
  };
  answer.stats = b != nullptr ? join(a, *b, options, add, context) : join(a, options, add, context);
  return answer;
}

Answer ask(const Schema& schema, const std::vector<Fix>& fixes, const JoinOptions& options) {
  return ask(history_of(schema, {fixes}), nullptr, options);
}

/// The only row is A-B with this start, end, time and distance.
void expect_one(const Answer& answer, std::array<double, 4> expected, double tolerance = 1e-6) {
  ASSERT_EQ(answer.rows.size(), 1U);
  const Found& row = answer.rows[0];
  EXPECT_EQ(row.pair, "A-B");
  const std::array actual = {row.start, row.end, row.time, row.distance};
  for (int i = 0; i < 4; ++i) EXPECT_NEAR(actual[i], expected[i], tolerance) << "value " << i;
}

std::vector<Fix> passing(double t = 0, double x = 0) {
  return {{"A", t, {x, 0}},
          {"A", t + 90, {x + 900, 0}},
          {"B", t, {x + 450, 3}},
          {"B", t + 90, {x + 450, 3}}};
}

std::vector<Fix> parked(const Position& a, const Position& b) {
  return {{"A", 0, a}, {"A", 60, a}, {"B", 0, b}, {"B", 60, b}};
}

TEST(Join, FindsAPassThatFallsBetweenTwoSamples) {
  const Answer answer = ask(plane, passing(), {.within = 5});
  expect_one(answer, {44.6, 45.4, 45, 3});
  EXPECT_EQ(answer.rows.at(0).a_position, (Position{450, 0}));
  EXPECT_EQ(answer.rows.at(0).b_position, (Position{450, 3}));
  expect_one(ask(plane, passing(), {.within = 3}), {45, 45, 45, 3}, 0);
}

TEST(Join, APassThatTouchesTheLimitLastsOneInstant) {
  const std::vector<Fix> fixes = {
      {"A", 0, {0, 0}}, {"A", 10, {10, 0}}, {"B", 0, {10, 1}}, {"B", 10, {0, 1}}};
  expect_one(ask(plane, fixes, {.within = 1}), {5, 5, 5, 1}, 0);
}

TEST(Join, IsAsExactAtUnixTimesFarFromTheOrigin) {
  constexpr double t = 1'700'000'000;
  for (const TimeKind time : {TimeKind::plain, TimeKind::calendar}) {
    expect_one(ask({.time = time}, passing(t, 6e6), {.within = 5}),
               {t + 44.6, t + 45.4, t + 45, 3});
  }
}

TEST(Join, PairsAgreeWithEncounters) {
  const std::vector<Fix> fixes = {
      {"A", 0, {-30, 0}}, {"A", 7, {30, 0}}, {"B", 0, {0, -24}}, {"B", 7, {0, 36}}};
  for (const bool pairs : {false, true}) {
    expect_one(ask(plane, fixes, {.within = 5, .pairs = pairs}),
               {2.931737, 3.368263, 3.15, 4.242641});
  }
}

TEST(Join, ObjectsWithNoRelativeMotionAreClosestAtTheStart) {
  expect_one(ask(plane, parked({7, 7}, {7, 7}), {.within = 0}), {0, 60, 0, 0}, 0);
}

TEST(Join, OneSharedInstantIsAnEncounter) {
  const auto starting_at = [](double time) {
    return ask(plane,
               {{"A", 0, {-9, 0}}, {"A", 20, {0, 0}}, {"B", time, {3, 4}}, {"B", 40, {3, 5}}},
               {.within = 5});
  };
  expect_one(starting_at(20), {20, 20, 20, 5}, 0);
  EXPECT_TRUE(starting_at(21).rows.empty());
}

TEST(Join, TheSamePlaceAtDifferentTimesIsNone) {
  const std::vector<Fix> fixes = {
      {"A", 0, {0, 0}}, {"A", 10, {10, 0}}, {"B", 0, {5, -50}}, {"B", 100, {5, 50}}};
  EXPECT_TRUE(ask(plane, fixes, {.within = 1}).rows.empty());
}

TEST(Join, MeasuresAlongAGeodesic) {
  const std::vector<Fix> fixes = {{"A", 0}, {"A", 1000}, {"B", 0}, {"B", 1000, {0.2, 0}}};
  expect_one(ask(globe, fixes, {.within = "50m"}), {0, 2.246, 0, 0}, 1e-3);
}

TEST(Join, CrossesTheAntimeridianTheShortWay) {
  const std::vector<Fix> fixes = {{"A", 0, {179.99, 0}},   {"A", 100, {-179.99, 0}},
                                  {"B", 0, {180, 0.0009}}, {"B", 100, {180, 0.0009}},
                                  {"C", 0, {0, 0}},        {"C", 100, {0, 0}}};
  expect_one(ask(globe, fixes, {.within = 150}), {44.959, 55.041, 50, 99.52}, 0.01);
}

TEST(Join, MeasuresOverThePole) {
  expect_one(ask(globe, parked({0, 89.9995}, {180, 89.9995}), {.within = 120}), {0, 60, 0, 111.69},
             0.01);
}

TEST(Join, ComparesTimesAcrossZones) {
  const ScratchFolder folder;
  const auto file =
      folder.write("zones.csv",
                   "id,time,lon,lat\n"
                   "A,2024-06-01T12:00:00+02:00,5,5\nA,2024-06-01T12:01:00+02:00,5,5\n"
                   "B,2024-06-01T10:00:00Z,5,5\nB,2024-06-01T10:01:00Z,5,5\n"
                   "C,2024-06-01T12:00:00Z,5,5\nC,2024-06-01T12:01:00Z,5,5\n");
  constexpr double ten = 1'717'236'000;
  expect_one(ask(Source::open(file.string()), nullptr, {.within = 1}), {ten, ten + 60, ten, 0});
}

TEST(Join, AircraftExactlyAtTheVerticalMinimumAreSeparated) {
  const auto head_on = [](double a_feet, double b_feet) {
    const double a = a_feet * 0.3048, b = b_feet * 0.3048;
    return ask(sky,
               {{"A", 0, {0, 0, a}},
                {"A", 100, {0.4, 0, a}},
                {"B", 0, {0.4, 0, b}},
                {"B", 100, {0, 0, b}}},
               {.within = "5nm", .vertical = "1000ft"});
  };
  EXPECT_TRUE(head_on(36'000, 37'000).rows.empty());
  EXPECT_TRUE(head_on(37'000, 36'000).rows.empty());
  EXPECT_EQ(head_on(36'000, 36'999).rows.size(), 1U);
}

TEST(Join, LeavesOutAndCountsSamplesWithNoHeight) {
  std::vector<Fix> fixes = parked({1, 1, 50}, {1, 1, 60});
  fixes.insert(fixes.end(), {{"A", 10, {1, 1, 50}}, {"A", 20, {1, 1, NAN}}, {"A", 30, {1, 1, 50}}});
  const Answer answer = ask(sky, fixes, {.within = 1, .vertical = 20});
  ASSERT_EQ(answer.rows.size(), 2U);
  EXPECT_EQ(answer.rows[0].end, 10);
  EXPECT_EQ(answer.rows[1].start, 30);
  EXPECT_EQ(answer.stats.details.at("samples_without_height"), 1);
  EXPECT_EQ(ask(sky, fixes, {.within = 1, .vertical = 20, .from = 21}).notices, "");
  expect_one(ask(sky, fixes, {.within = 1}), {0, 60, 0, 0});
}

TEST(Join, TakesTheNearestImageInAPeriodicBox) {
  const Schema box = {.dimensions = 1, .period = {10.000001}};
  expect_one(ask(box, parked({0}, {9.9}), {.within = 2.5}), {0, 60, 0, 0.100001}, 1e-12);
  expect_one(ask(box, parked({9.9}, {0}), {.within = 2.5}), {0, 60, 0, 0.100001}, 1e-12);
  EXPECT_TRUE(fails(Kind::usage, "periodic box of 6", [] {
    ask({.dimensions = 1, .period = {6}}, parked({0}, {1}), {.within = 4});
  }));
}

TEST(Join, ManyObjectsAtOneInstantNeedNoMatrixOfPairs) {
  std::vector<Fix> fixes;
  for (int i = 0; i < 200'000; ++i)
    fixes.push_back({std::to_string(i), 0, {2.0 * (i % 500), 2.0 * (i - i % 500)}});
  const Answer answer =
      ask(history_of(plane, {fixes}), nullptr, {.within = 1}, {.memory = 16'000'000});
  EXPECT_TRUE(answer.rows.empty());
  EXPECT_LT(answer.stats.box_tests, 100 * fixes.size());
}

TEST(Join, RulesDisconnectStepsButKeepTheirSamples) {
  std::vector<Fix> fixes = passing();
  EXPECT_EQ(ask(plane, fixes, {.within = 5, .max_gap = 90, .max_speed = 10}).rows.size(), 1U);
  EXPECT_TRUE(ask(plane, fixes, {.within = 5, .max_gap = 89}).rows.empty());
  EXPECT_TRUE(ask(plane, fixes, {.within = 5, .max_speed = 9.9}).rows.empty());
  const Answer ends = ask(plane, parked({0, 0}, {0, 1}), {.within = 5, .max_gap = 1});
  ASSERT_EQ(ends.rows.size(), 2U);
  EXPECT_EQ(ends.rows[0].end, 0);
  EXPECT_EQ(ends.rows[1].start, 60);
}

TEST(Join, MergesBeforeItDropsShortEncounters) {
  const std::vector<Fix> fixes = {
      {"A", 0, {0, 0}}, {"A", 20, {0, 0}}, {"B", 0, {1, 0}}, {"B", 10, {11, 0}}, {"B", 20, {0, 0}}};
  EXPECT_EQ(ask(plane, fixes, {.within = 2, .merge_gap = 17}).rows.size(), 2U);
  EXPECT_TRUE(ask(plane, fixes, {.within = 2, .min_duration = 2}).rows.empty());
  expect_one(ask(plane, fixes, {.within = 2, .merge_gap = 18, .min_duration = 20}), {0, 20, 20, 0});
}

TEST(Join, ClipsTracksFirst) {
  expect_one(ask(plane, passing(), {.within = 5, .from = 45.3}),
             {45.3, 45.4, 45.3, std::hypot(3, 3)});
  expect_one(ask(plane, passing(), {.within = 5, .from = 45, .to = 45}), {45, 45, 45, 3});
}

TEST(Join, EqualIdsInTwoSourcesAreDifferentObjects) {
  const Source source = history_of(plane, {{{"A", 0}}});
  EXPECT_TRUE(ask(source, nullptr, {.within = 1}).rows.empty());
  EXPECT_EQ(ask(source, &source, {.within = 1}).rows.at(0).pair, "A-A");
}

TEST(Join, WarnsWhenAResultRestsOnALongGap) {
  std::vector<Fix> fixes = {{"A", 0, {0, 0}}, {"A", 90, {900, 0}}};
  for (int time = 0; time <= 90; ++time) fixes.push_back({"B", 1.0 * time, {455, 3}});
  EXPECT_NE(ask(plane, fixes, {.within = 5}).notices.find("--max-gap"), std::string::npos);
  EXPECT_EQ(ask(plane, fixes, {.within = 5, .max_gap = 100}).notices, "");
}

TEST(Join, NeverReadsAPageThatIsNearNothingOnTheOtherSide) {
  std::vector<Fix> many;
  for (int i = 0; i < 20'000; ++i) many.push_back({std::to_string(i), 0, {1.0 * i}});
  const Source one = history_of(plane, {{{"A", 0, {7}}}});
  const Answer answer = ask(history_of(plane, {many}), &one, {.within = 0.5});
  EXPECT_EQ(answer.rows.size(), 1U);
  EXPECT_LT(answer.stats.pages_read, answer.stats.pages_total / 4);
}

TEST(Join, RefusesQuestionsThatDoNotSuitTheData) {
  const Source flat = history_of(plane, {passing()}), round = history_of(globe, {parked({}, {})});
  EXPECT_TRUE(fails(Kind::usage, "cannot join", [&] { ask(flat, &round, {.within = 1}); }));
  EXPECT_TRUE(
      fails(Kind::usage, "has no z", [&] { ask(flat, nullptr, {.within = 1, .vertical = 1}); }));
  EXPECT_TRUE(fails(Kind::usage, "--within", [&] { ask(flat, nullptr, {.within = "1km"}); }));
  EXPECT_TRUE(fails(Kind::usage, "--from", [&] { ask(flat, nullptr, {.from = 2, .to = 1}); }));
}

}  // namespace
}  // namespace flyby::test
