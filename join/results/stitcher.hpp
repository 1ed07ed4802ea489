#pragma once

#include <functional>
#include <utility>

#include "join/results/closest_pairs.hpp"

namespace flyby {

/// Joins fragments into encounters, applies the rules for merging and duration, and delivers them
/// in their final order. It holds what is unfinished within 30% of the memory, and spills the
/// rest.
class Stitcher {
 public:
  using Callback = std::function<void(const FragmentRecord&)>;

  /// The arguments must outlive it.
  Stitcher(const JoinQuery& query, const Context& context, Callback on_encounter);

  /// Takes FragmentRecords keyed by their start. With those of earlier calls they must cover all
  /// time before `horizon`, and none may end before the previous horizon.
  void add(SpillSorter& fragments, double horizon);
  /// Removes the encounters that later fragments could still extend, as records for add().
  SpillSorter take_open() { return std::exchange(open_, make_sorter()); }
  /// With JoinQuery::closest_only, it takes what it has room for in place of add().
  ClosestPairs& closest() { return closest_; }
  void finish();

 private:
  SpillSorter make_sorter() const;
  void deliver(const FragmentRecord& encounter);

  const JoinQuery& query_;
  const Context& context_;
  Callback on_encounter_;
  SpillSorter open_, by_pair_;
  ClosestPairs closest_;
  FragmentRecord::Bytes record_;
};

}  // namespace flyby
