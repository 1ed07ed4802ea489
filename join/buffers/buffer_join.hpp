#pragma once

#include <deque>
#include <set>
#include <tuple>

#include "join/buffers/page_selection.hpp"
#include "join/sweep/window_choice.hpp"
#include "join/tracks/track_loader.hpp"

namespace flyby {

/// Joins one buffer after another, in memory that it keeps. Use it from one thread at a time.
class BufferJoin {
 public:
  struct Outcome {
    JoinCounts counts;
    double window = 0;  ///< The length last used, or 0 if there was nothing to join.
  };

  /// The arguments must outlive it.
  BufferJoin(const JoinQuery& query, const Metric& metric, const Context& context,
             WindowChooser& chooser, ClosestPairs& closest, std::uint64_t memory);

  /// Adds the selection's fragments to `records`. What does not fit in memory is joined in parts.
  /// `rounds` is as for WindowChooser::choose.
  Outcome run(const PageSelection& selection, double rounds, SpillSorter& records);

 private:
  void join_in_parts(const PageSelection& selection);
  bool load_page(int history, const Located& page);
  bool load(const PageSelection& selection, std::uint64_t memory);
  void join_loaded(const PageSelection& selection);
  double window_length();
  void sweep();

  WindowChooser& chooser_;
  double rounds_ = 1;
  std::uint64_t memory_;
  Tracks tracks_;
  FragmentCollector collector_;
  BufferWork work_;
  TrackLoader loader_;
  Interval whole_time_;  ///< Of the buffer, whose parts may read a page many times.
  std::set<std::tuple<int, std::uint64_t, std::uint64_t>> counted_;  ///< Pages whose cut steps are.
  std::vector<std::uint32_t> page_ends_;
  Windows windows_;
  std::deque<Sweeper> sweepers_;
  Outcome outcome_;
};

}  // namespace flyby
