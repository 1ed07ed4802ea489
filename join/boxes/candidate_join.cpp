#include "join/boxes/candidate_join.hpp"

#include <tuple>

namespace flyby {
namespace {

template <class Test>
std::span<IndexPair> keep_if(std::span<IndexPair> pairs, const Test& test) {
  std::size_t kept = 0;
  for (const IndexPair pair : pairs) {
    pairs[kept] = pair;
    kept += test(pair);
  }
  return pairs.first(kept);
}

}  // namespace

std::uint64_t CandidateJoin::run(const Tracks& tracks, const TrackBoxes& boxes, std::size_t split,
                                 const PairSink& sink) {
  if (tracks.traits.empty() && boxes.copied.empty())
    return join_.run(boxes.boxes.span(), split, sink);
  std::span<const Keyed<std::uint32_t>> members;  // Of the group in hand, if there are groups.
  const auto sift = [&](std::span<IndexPair> pairs) {
    for (auto& [a, b] : pairs.first(members.empty() ? 0 : pairs.size()))
      std::tie(a, b) = std::pair(members[a].index, members[b].index);
    if (const std::uint8_t* const copied = boxes.copied.data(); !boxes.copied.empty())
      pairs =
          keep_if(pairs, [&](IndexPair pair) { return (copied[pair.a] & copied[pair.b]) == 0; });
    if (!tracks.traits.empty()) {
      pairs = keep_if(pairs, [&](IndexPair pair) {
        return tracks.can_meet(boxes.spans[pair.a].track, boxes.spans[pair.b].track);
      });
    }
    if (!pairs.empty()) sink(pairs);
  };
  if (tracks.trait_table.groups() == 1)
    return join_.run(boxes.boxes.span(), split, std::cref(sift));

  const std::size_t size = boxes.boxes.size();
  keys_.resize(2 * size);
  for (std::uint32_t i = 0; i < size; ++i)
    keys_[i] = {tracks.trait_table[tracks.traits[boxes.spans[i].track]].group, i};
  const auto order = radix_sort(keys_.span().first(size), keys_.span().last(size));
  std::uint64_t tests = 0;
  for (auto first = order.begin(), last = first; first != order.end(); first = last) {
    std::size_t before_split = 0;
    group_.clear();
    for (; last != order.end() && last->key == first->key; ++last) {
      group_.push_back(boxes.boxes[last->index]);
      before_split += last->index < split;
    }
    members = {first, last};
    tests += join_.run(group_.span(), split == SIZE_MAX ? split : before_split, std::cref(sift));
  }
  return tests;
}

}  // namespace flyby
