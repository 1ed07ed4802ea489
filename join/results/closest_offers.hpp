#pragma once

#include "join/results/closest_pairs.hpp"
#include "join/results/fragment_values.hpp"

namespace flyby {

/// One thread's dealings with ClosestPairs, in terms of its buffer's tracks.
class ClosestOffers {
 public:
  ClosestOffers(const Metric& metric, const Tracks& tracks, ClosestPairs& closest)
      : values_{metric, tracks}, closest_(closest) {}

  /// Call it when the tracks change.
  void forget() { numbers_.clear(); }

  /// As ClosestPairs::look_up. Two tracks of one object in a self join get minus infinity. The
  /// result is valid until the next call.
  std::span<const float> bounds_of(std::span<const IndexPair> tracks);

  /// Leaves only the fragments that may be closest, and that ClosestPairs has no room for.
  void offer(LargeArray<Fragment>& fragments);

 private:
  void ask(std::uint32_t object);
  void number_waiting();
  void number(std::span<const IndexPair> tracks);

  FragmentValues values_;
  ClosestPairs& closest_;
  LargeArray<std::uint32_t> numbers_;  ///< For each of the buffer's objects.
  std::size_t asked_ = 0;
  std::vector<std::uint32_t> waiting_, found_, refused_;
  std::vector<std::string_view> ids_;
  LargeArray<IndexPair> tracks_, pairs_;
  LargeArray<float> bounds_;
  LargeArray<FragmentRecord::Values> moments_;
};

}  // namespace flyby
