#include "join/boxes/strip_plan.hpp"

#include <bit>
#include <numbers>

#include "motion/radix_sort.hpp"

namespace flyby {
namespace {

// Nanoseconds for a box in each strip that it enters, and for a test of two boxes.
constexpr double entry_cost = 20;
constexpr double test_cost = 0.13;
constexpr std::size_t most_strips = 2048;

/// Spread over the set, with no period that the order of the boxes could share.
const FloatBox& sample(std::span<const FloatBox> boxes, std::size_t i) {
  const std::uint64_t fraction = static_cast<std::uint32_t>(i * 0x9e3779b9U);
  return boxes[fraction * boxes.size() >> 32];
}

/// For each set of axes, the share of sampled pairs that overlap on all of them.
std::array<double, 16> overlap_shares(std::span<const FloatBox> some) {
  std::array<std::uint32_t, 16> counts{};
  for (std::size_t i = 0; i < some.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k) ++counts[some[i].overlapping_axes(some[k])];
  }
  const auto size = static_cast<double>(some.size());
  std::array<double, 16> shares{};
  for (unsigned axes = 0; axes < 16; ++axes) {
    double count = 0.5;
    for (unsigned more = axes; more < 16; more = (more + 1) | axes) count += counts[more];
    shares[axes] = count / (size * (size - 1) / 2);
  }
  return shares;
}

std::size_t cheapest_strip_count(double partners, double sweep_share, double strip_share) {
  const auto cost = [&](std::size_t count) {
    const auto strips = static_cast<double>(count);
    const double entries = 1 + (strips - 1) * strip_share / 2;
    return entries * (entry_cost + test_cost * partners * sweep_share * entries / strips);
  };
  std::size_t count = 1;
  while (count < most_strips && cost(2 * count) < 0.95 * cost(count)) count *= 2;
  return count;
}

/// Keys cover the sample, in steps of about an eighth of a box.
void plan_keys(std::span<const FloatBox> some, StripPlan& plan) {
  std::vector<std::uint32_t> sizes;
  plan.first_key = INT32_MAX;
  plan.last_key = INT32_MIN;
  for (const FloatBox& box : some) {
    const std::int32_t low = plan.grains(box.low[plan.sweep_axis], plan.sweep_axis);
    plan.first_key = std::min(plan.first_key, low);
    plan.last_key = std::max(plan.last_key, low);
    sizes.push_back(plan.grains(box.high[plan.sweep_axis], plan.sweep_axis) - low);
  }
  const auto median = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, median);
  const int range_bits = std::bit_width(static_cast<std::uint32_t>(plan.last_key - plan.first_key));
  const int needed_bits = range_bits - static_cast<int>(std::bit_width(*median / 8));
  const int passes = (std::max(needed_bits, 1) + radix_bits - 1) / radix_bits;
  plan.key_shift = std::max(0, range_bits - passes * radix_bits);
}

}  // namespace

StripPlan plan_grains(std::span<const FloatBox> boxes) {
  constexpr std::size_t drawn = 16;
  StripPlan plan;
  for (int axis = 0; axis < 4; ++axis) {
    std::array<float, drawn> sizes, places;
    for (std::size_t i = 0; i < drawn; ++i) {
      const FloatBox& box = sample(boxes, i);
      const float size = box.high[axis] - box.low[axis];
      sizes[i] = size < HUGE_VALF ? size : 0;
      places[i] = size < HUGE_VALF ? std::abs(box.low[axis]) : 0;
    }
    std::ranges::sort(sizes);
    std::ranges::sort(places);
    // Small boxes have many grains, large ones fit in 16 bits, and far ones in most_grains.
    // The odd factor keeps the points of a lattice from wrapping onto each other.
    plan.scales[axis] =
        std::numbers::ln2_v<float> / std::max({sizes[drawn / 4] / 64, sizes[drawn - 2] / 4096,
                                               places[drawn - 2] * 0x1p-24F, 0x1p-120F});
  }
  return plan;
}

StripPlan plan_strips(std::span<const FloatBox> boxes, bool two_sided) {
  const auto size = static_cast<double>(boxes.size());
  std::vector<FloatBox> some(std::clamp<std::size_t>(std::lround(0.7 * std::sqrt(size)), 16, 512));
  for (std::size_t i = 0; i < some.size(); ++i) some[i] = sample(boxes, i);
  const std::array<double, 16> shares = overlap_shares(some);

  StripPlan plan = plan_grains(boxes);
  double fewest = infinity;
  for (int sweep = 0; sweep < 4; ++sweep) {
    for (int strip = 0; strip < 4; ++strip) {
      // The product breaks ties, and the joint share catches axes that say the same.
      const double alone = shares[1 << sweep], across = shares[1 << strip];
      const double both = shares[1 << sweep | 1 << strip] + 2 * alone * across;
      if (strip == sweep || alone > across || both >= fewest) continue;
      fewest = both;
      plan.sweep_axis = sweep;
      plan.strip_axis = strip;
    }
  }

  const std::size_t strips = cheapest_strip_count(
      size / (two_sided ? 4 : 2), shares[1 << plan.sweep_axis], shares[1 << plan.strip_axis]);
  constexpr std::size_t samples_per_strip = 4;
  std::vector<std::int32_t> lows(strips * samples_per_strip);
  for (std::size_t i = 0; i < lows.size(); ++i)
    lows[i] = plan.grains(sample(boxes, i).low[plan.strip_axis], plan.strip_axis);
  std::ranges::sort(lows);
  for (std::size_t i = 1; i < strips; ++i) plan.edges.push_back(lows[i * samples_per_strip]);
  plan_keys(some, plan);
  return plan;
}

}  // namespace flyby
