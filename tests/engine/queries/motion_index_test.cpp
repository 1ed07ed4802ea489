// Every index of a motion table against a scan, and the scan against a model of the table.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <numeric>

#include "flyby/error.hpp"
#include "tests/engine/queries/answers.hpp"
#include "tests/support/files.hpp"

namespace flyby::test {
namespace {

enum class Mix { uniform, awkward_speeds, equal_values, skewed, unix_times };

void bump(double time, std::span<double> values) {
  values[0] = 1;
  values[1] = std::exp(-time * time);
  values[2] = std::tanh(time);
}

/// A table on disk, and what it should hold.
class Fleet {
 public:
  Fleet(MotionModel model, Mix mix) : model_(std::move(model)), mix_(mix) {}

  double epoch() const { return mix_ == Mix::unix_times ? 1.7e9 : 0; }
  Source source() const { return Source(folder_ / "archive"); }
  std::filesystem::path folder() const { return folder_ / "archive"; }

  template <class Edit>
  Stats change(Edit edit, const Context& context = {}) {
    MotionWriter writer({folder(), "fleet"}, model_, context);
    writer_ = &writer;
    edit();
    return writer.commit().stats;
  }

  void hint(double from, double to) { writer_->set_query_times(epoch() + from, epoch() + to); }

  void put(int number, std::optional<double> speed = {}) {
    std::string id = std::to_string(number);
    if (number % 97 == 0) id.resize(255, 'w');
    const bool timed = model_.kind == MotionKind::linear || model_.kind == MotionKind::polynomial;
    std::vector<double>& row = stored_[id] = {timed ? epoch() + dice_.below(4) : 0};
    for (int i = 0; i < model_.dimensions * model_.terms; ++i) {
      const int term = i % model_.terms;
      row.push_back(speed && term == 1 ? *speed * dice_.between(1, 1.01) : parameter(term));
    }
    writer_->put({id, row[0], std::span(row).subspan(1)});
  }

  template <class Test>
  void erase_if(Test test) {
    std::erase_if(stored_, [&](const auto& entry) {
      if (!test(entry.second)) return false;
      writer_->erase(entry.first);
      return true;
    });
  }

  /// Returns how many results the queries had.
  std::size_t check(int rounds) {
    const Source table = source();
    Answers expected;
    for (const auto& [id, row] : stored_) expected.push_back({id, row});
    EXPECT_TRUE(ask(table, SelectOptions{}) == expected);
    EXPECT_EQ(table.info().objects, stored_.size());

    std::size_t results = 0;
    const auto compare = [&](const auto& options) {
      const Answers scanned = ask(table, options, Index::scan);
      results += scanned.size();
      EXPECT_EQ(ask(table, options, Index::parametric), scanned);
      if (model_.kind == MotionKind::linear && model_.dimensions <= 3) {
        EXPECT_EQ(ask(table, options, Index::dual), scanned);
      }
    };
    for (int round = 0; round < rounds && !expected.empty(); ++round) {
      // Each query has an object exactly on its edge.
      const double at = epoch() + dice_.below(40) / 2.0 - 5;
      const bool instant = round % 3 == 0 || model_.kind == MotionKind::custom;
      const double to = instant ? at : at + dice_.between(0, 6);
      const Answer& chosen = expected[dice_.below(static_cast<int>(expected.size()))];
      const Answers found = ask(
          table, LocateOptions{
                     .at = round % 2 == 0 ? at : to, .object = chosen.id, .basis = model_.basis});
      const std::vector<double> place(found.at(0).values.begin() + 1, found[0].values.end());
      const double size = round % 4 == 0 ? 0 : dice_.between(0, 25);
      std::vector<double> box = place, plane = direction();
      for (const double low : place) box.push_back(low + size);
      plane.push_back(std::inner_product(place.begin(), place.end(), plane.begin(), 0.0));

      const RangeOptions in_box{.box = box, .from = at, .to = to, .basis = model_.basis};
      compare(in_box);
      EXPECT_TRUE(stays_at(ask(table, in_box), chosen.id, found[0].values[0]));
      compare(
          RangeOptions{.near = place, .within = size, .from = at, .to = to, .basis = model_.basis});
      compare(NearestOptions{.near = place, .at = at, .k = 1U + round * 3, .basis = model_.basis});
      compare(NearestOptions{.plane = plane, .at = to, .k = 5, .basis = model_.basis});
      if (mix_ == Mix::uniform && model_.omega == 0 && !model_.basis && round == 1) {
        compare(RangeOptions{.box = box});
        compare(RangeOptions{.near = place, .within = size, .from = at});
      }
      if (model_.kind != MotionKind::linear) continue;
      const double limit = plane.back();
      plane.pop_back();
      compare(SelectOptions{
          {{plane, {}, limit}, {{}, direction(), 0}, {direction(), direction(), 9}}, at});
    }
    return results;
  }

 private:
  double parameter(int term) {
    const double scale = term == 0                               ? 100
                         : model_.kind == MotionKind::polynomial ? 2.0 / (term * term * term)
                                                                 : 3;
    const double value = dice_.between(-scale, scale);
    if (mix_ == Mix::equal_values) return dice_.below(3) == 0 ? std::round(value / scale) : 1;
    if (mix_ == Mix::skewed)
      return value * std::pow(10, dice_.below(10) == 0 ? 5 : -dice_.below(4));
    if (mix_ == Mix::unix_times && term == 0) return value + 6e6;
    constexpr std::array factors = {0.0, -0.0, 1e-320, 1e-150, 1e-9, 1e-3, 1.0, 1.0};
    return mix_ == Mix::awkward_speeds && term > 0 ? value * factors[dice_.below(8)] : value;
  }

  std::vector<double> direction() {
    std::vector<double> values(model_.dimensions);
    for (double& value : values) value = dice_.below(4) == 0 ? 0 : dice_.between(-1, 1);
    if (std::ranges::count(values, 0) == model_.dimensions) values[0] = 1;
    return values;
  }

  MotionModel model_;
  Mix mix_;
  Dice dice_{7};
  ScratchFolder folder_;
  std::map<std::string, std::vector<double>> stored_;
  MotionWriter* writer_ = nullptr;
};

MotionModel linear(int dimensions) { return {.dimensions = dimensions, .terms = 2}; }

const std::vector<MotionModel> models = {
    linear(1),
    linear(2),
    linear(3),
    linear(5),
    {.kind = MotionKind::polynomial, .dimensions = 2, .terms = 3},
    {.kind = MotionKind::polynomial, .dimensions = 4, .terms = 5},
    {.kind = MotionKind::harmonic, .dimensions = 2, .terms = 3, .omega = 0.7},
    {.kind = MotionKind::harmonic, .dimensions = 3, .terms = 3, .omega = -2},
    {.kind = MotionKind::custom, .dimensions = 2, .terms = 3, .basis = bump}};

TEST(MotionIndex, EqualsAScanForEveryKindOfMotionAndData) {
  int number = 0;
  for (const MotionModel& model : models) {
    for (const Mix mix :
         {Mix::uniform, Mix::awkward_speeds, Mix::equal_values, Mix::skewed, Mix::unix_times}) {
      SCOPED_TRACE(++number);
      Fleet fleet(model, mix);
      fleet.change([&] {
        for (int i = 0; i < (model.kind == MotionKind::linear ? 1500 : 300); ++i) fleet.put(i);
        if (number % 2 == 0) fleet.hint(2, 2.4);
      });
      EXPECT_GT(fleet.check(5), 30U);
    }
  }
}

TEST(MotionIndex, EqualsAScanAfterLongRunsOfUpdates) {
  for (const int model : {0, 1, 2, 4}) {
    SCOPED_TRACE(model);
    Fleet fleet(models[model], model == 1 ? Mix::awkward_speeds : Mix::uniform);
    Dice dice(3);
    std::map<std::string, double> work;
    int next = 0;
    fleet.change([&] {
      while (next < 3000) fleet.put(next++);
    });
    for (int round = 0; round < 36; ++round) {
      const Stats stats = fleet.change([&] {
        for (int i = 0; i < 4; ++i) fleet.put(dice.below(next));
        // Crowds arrive at one speed, others leave, and at last nearly all are gone.
        for (int i = 0; round >= 20 && round < 26 && i < 400; ++i) fleet.put(next++, 1.5);
        fleet.erase_if([&](const std::vector<double>& row) {
          return (round == 27 && row[2] < 0) || dice.below(round > 31 ? 2 : 1000) == 0;
        });
      });
      for (const auto& [name, count] : stats.details) work[name] += count;
      if (round % 3 == 0 || round == 35) fleet.check(2);
    }
    if (models[model].kind == MotionKind::linear) {
      EXPECT_GT(work["partition_splits"], 0);
      EXPECT_GT(work["partition_merges"], 0);
      EXPECT_GT(work["rebuilds"], 0);
    }
    fleet.change([&] { fleet.erase_if([](const auto&) { return true; }); });
    EXPECT_EQ(ask(fleet.source(), LocateOptions{}), Answers{});
    fleet.change([&] { fleet.put(1); });
    EXPECT_GT(fleet.check(1), 0U);
  }
}

TEST(MotionIndex, IsBuiltInPartsWhenMemoryIsShort) {
  Fleet fleet(linear(3), Mix::uniform);
  fleet.change(
      [&] {
        for (int i = 0; i < 40'000; ++i) fleet.put(i);
      },
      {.memory = 16'000'000});
  EXPECT_GT(fleet.check(1), 0U);
  const Stats stats = nearest(fleet.source(), {.near = {0, 0, 0}}, [](const Neighbour&) {});
  EXPECT_LT(stats.details.at("objects_read"), 8000);
}

TEST(MotionIndex, ASmallUpdateReadsFewPagesAndLeavesOpenSourcesAlone) {
  Fleet fleet(linear(1), Mix::uniform);
  fleet.change([&] {
    for (int i = 0; i < 20'000; ++i) fleet.put(i);
  });
  const Source before = fleet.source();
  const Answers old = ask(before, LocateOptions{.object = "5"});
  const Stats stats = fleet.change([&] { fleet.put(5); });
  EXPECT_LT(stats.pages_read, 20U);
  EXPECT_EQ(ask(before, LocateOptions{.object = "5"}), old);
  EXPECT_NE(ask(fleet.source(), LocateOptions{.object = "5"}), old);
}

TEST(MotionIndex, DamageGivesAnErrorOrTheSameAnswer) {
  Fleet fleet(linear(2), Mix::uniform);
  fleet.change([&] {
    for (int i = 0; i < 600; ++i) fleet.put(i);
  });
  const RangeOptions options{.box = {-90, -90, 90, 90}, .from = 0, .to = 1};
  const Answers expected = ask(fleet.source(), options);
  int caught = 0;
  for (const auto& entry : std::filesystem::directory_iterator(fleet.folder())) {
    if (entry.path().extension() != ".pages") continue;
    const std::string original = read_file(entry.path());
    for (std::size_t at = 0; at < original.size(); at += 3001) {
      std::string damaged = original;
      damaged[at] ^= 0x10;
      std::ofstream(entry.path(), std::ios::binary) << damaged;
      for (const Index index : {Index::rtree, Index::dual, Index::scan}) {
        try {
          EXPECT_TRUE(ask(fleet.source(), options, index) == expected);
        } catch (const Error& error) {
          EXPECT_EQ(error.kind(), Error::Kind::corrupt);
          ++caught;
        }
      }
    }
    std::ofstream(entry.path(), std::ios::binary) << original;
  }
  EXPECT_GT(caught, 25);
}

}  // namespace
}  // namespace flyby::test
