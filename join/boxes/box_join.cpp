#include "join/boxes/box_join.hpp"

#include <numeric>

namespace flyby {
namespace {

/// Up to so many pairs, testing them all is quicker than any preparation, or than sorting.
constexpr std::size_t very_few_pairs = 512, few_pairs = 64 << 10;

}  // namespace

void BoxJoin::try_all(std::span<const FloatBox> boxes, std::size_t split, const PairSink& sink) {
  pairs_.resize(very_few_pairs);
  std::size_t count = 0;
  for (std::uint32_t a = 0; a < std::min(split, boxes.size()); ++a) {
    for (std::uint32_t b = split == SIZE_MAX ? a + 1 : split; b < boxes.size(); ++b) {
      pairs_[count] = {a, b};
      count += boxes[a].overlaps(boxes[b]);
    }
  }
  if (count > 0) sink(pairs_.span().first(count));
}

void BoxJoin::sort_into_strips(std::size_t strips) {
  const std::size_t size = boxes_.size();
  keys_.resize(2 * size);
  ends_.assign(strips + 1, 0);
  for (std::uint32_t i = 0; i < size; ++i) {
    keys_[i] = {boxes_[i].first_key, i};
    ++ends_[boxes_[i].first_strip];
    --ends_[boxes_[i].last_strip + 1];
  }
  ends_.pop_back();
  std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
  entries_.resize(std::reduce(ends_.begin(), ends_.end()));
  std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), std::size_t{0});

  for (const auto& key : radix_sort(keys_.span().first(size), keys_.span().last(size))) {
    const ShortBox& box = boxes_[key.index];
    for (std::size_t strip = box.first_strip, last = box.last_strip; strip <= last; ++strip)
      entries_[ends_[strip]++] = key.index;
  }
}

std::uint64_t BoxJoin::run(std::span<const FloatBox> boxes, std::size_t split,
                           const PairSink& sink) {
  const std::size_t size = boxes.size();
  const bool two_sided = split != SIZE_MAX;
  const std::size_t pairs = two_sided ? split * (size - split) : size * (size - 1) / 2;
  if (pairs <= very_few_pairs) {
    try_all(boxes, split, sink);
    return pairs;
  }
  const bool sorted = pairs > few_pairs && (!two_sided || std::min(split, size - split) > 64);
  const StripPlan plan = sorted ? plan_strips(boxes, two_sided) : plan_grains(boxes);
  boxes_.resize(size);
  shorten(boxes, plan, boxes_.data());
  if (sorted) {
    sort_into_strips(plan.edges.size() + 1);
  } else {
    entries_.resize(size);
    std::iota(entries_.begin(), entries_.end(), 0);
    ends_ = {size};
  }
  return sweep_.run(boxes_.data(), split, entries_.span(), ends_, sink);
}

}  // namespace flyby
