#include <gtest/gtest.h>

#include <algorithm>

#include "join/boxes/box_join.hpp"
#include "join/boxes/tube.hpp"
#include "tests/join/scene.hpp"

namespace flyby::test {
namespace {

TEST(BoxJoin, FindsEachOverlappingPairOnceAndFewOthers) {
  BoxJoin join;
  std::size_t overlapping = 0, total = 0;
  for (std::uint64_t seed = 0; seed < rounds(16); ++seed) {
    Draws draws(seed);
    const double side = std::pow(10, draws.between(-1, 1.3)), far = draws.one_in(3) ? 1e6 : 0;
    const std::size_t flat_axis = draws.below(6);
    std::vector<FloatBox> boxes(1 + draws.below(draws.one_in(4) ? 40 : 1200));
    for (FloatBox& box : boxes) {
      const double cluster = draws.one_in(2) ? far : 0, size = draws.one_in(100) ? 100 : side;
      for (std::size_t axis = 0; axis < 4; ++axis) {
        box.low[axis] = axis == flat_axis ? -0.0F : std::rint(draws.between(-20, 20) + cluster);
        box.high[axis] = box.low[axis] + std::rint(draws.between(0, size));
        if (draws.one_in(300)) box.low[axis] = -HUGE_VALF;
        if (draws.one_in(300)) box.high[axis] = HUGE_VALF;
      }
    }
    const std::size_t split = draws.one_in(2) ? SIZE_MAX : draws.below(boxes.size());
    std::vector<std::pair<std::uint32_t, std::uint32_t>> expected, found;
    for (std::uint32_t a = 0; a < std::min(split, boxes.size()); ++a) {
      for (std::uint32_t b = split == SIZE_MAX ? a + 1 : split; b < boxes.size(); ++b) {
        if (boxes[a].overlaps(boxes[b])) expected.emplace_back(a, b);
      }
    }
    join.run(boxes, split, [&](std::span<const IndexPair> pairs) {
      for (const auto [a, b] : pairs) {
        const bool swapped = split == SIZE_MAX && a > b;
        found.emplace_back(swapped ? b : a, swapped ? a : b);
      }
    });
    std::ranges::sort(found);
    ASSERT_TRUE(std::ranges::includes(found, expected)) << seed;
    ASSERT_EQ(std::ranges::adjacent_find(found), found.end()) << seed;
    for (const auto& [a, b] : found)
      ASSERT_TRUE(split == SIZE_MAX ? a < b : a < split && b >= split);
    const auto is_small = [&](const FloatBox& box) {
      return std::ranges::equal(box.low, box.high,
                                [&](float low, float high) { return high - low <= side + 1; });
    };
    const auto are_small = [&](const auto& pair) {
      return is_small(boxes[pair.first]) && is_small(boxes[pair.second]);
    };
    overlapping += std::ranges::count_if(expected, are_small);
    total += std::ranges::count_if(found, are_small);
  }
  EXPECT_LT(total, overlapping * 5 / 4);
}

TEST(Tubes, TouchInVectorsAsTheyDoOneByOne) {
  Draws draws(1);
  const auto draw = [&](double from, double to) {
    return static_cast<float>(draws.between(from, to));
  };
  std::vector<Tube> tubes(60);
  for (Tube& tube : tubes) {
    const auto from = static_cast<std::uint16_t>(draws.below(30'000));
    tube = {{draw(-9, 9), draw(-9, 9), draw(-2, 2)},
            draws.one_in(20) ? HUGE_VALF : draw(0, 2),
            {draw(-9, 9), draw(-9, 9), 0},
            from,
            static_cast<std::uint16_t>(30'000 + draws.below(35'536))};
  }
  std::vector<IndexPair> pairs;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> expected, found;
  for (std::uint32_t a = 0; a < tubes.size(); ++a) {
    for (std::uint32_t b = 0; b <= a; ++b) {
      pairs.push_back({a, b});
      if (TubePair(tubes[a], tubes[b]).touch()) expected.emplace_back(a, b);
    }
  }
  for (const auto [a, b] : keep_touching(tubes.data(), pairs)) found.emplace_back(a, b);
  EXPECT_EQ(found, expected);
  EXPECT_GT(found.size(), 100U);
  EXPECT_LT(found.size(), pairs.size() / 2);
}

}  // namespace
}  // namespace flyby::test
