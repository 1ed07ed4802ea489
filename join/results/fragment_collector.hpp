#pragma once

#include <mutex>

#include "join/results/fragment_values.hpp"
#include "motion/radix_sort.hpp"
#include "storage/sort/spill_sorter.hpp"

namespace flyby {

/// Gathers a buffer's fragments, joins those that touch, and turns them into FragmentRecords keyed
/// by their start. In a self join, each pair is put in order of id.
class FragmentCollector {
 public:
  FragmentCollector(const Metric& metric, const Tracks& tracks, std::uint64_t memory)
      : metric_(metric), tracks_(tracks), values_{metric, tracks}, memory_(memory) {}

  /// Fragments that end before `earliest` are dropped: an earlier buffer had them.
  void begin(SpillSorter& records, double earliest);
  /// Thread-safe. Empties `fragments`.
  void take(LargeArray<Fragment>& fragments);
  /// Call it before the tracks change.
  void flush();

 private:
  using Order = std::span<Keyed<std::uint64_t>>;

  /// Returns the highest rank.
  std::uint32_t rank_objects();
  void write_encounters(Order order);
  void prefetch(Order rest) const;
  void write(const Fragment& fragment);

  const Metric& metric_;
  const Tracks& tracks_;
  FragmentValues values_;
  std::uint64_t memory_;
  SpillSorter* records_ = nullptr;
  double earliest_ = 0;

  std::mutex mutex_;
  LargeArray<Fragment> fragments_;
  LargeArray<std::uint32_t>
      ranks_;  ///< For each object in a fragment, its id's place among theirs.
  LargeArray<Keyed<std::uint64_t>> keys_;
  FragmentRecord::Bytes record_;
};

}  // namespace flyby
