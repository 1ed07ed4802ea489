#pragma once

#include <chrono>

#include "flyby/context.hpp"
#include "index/history/page_tracks.hpp"
#include "join/boxes/candidate_join.hpp"
#include "join/results/closest_offers.hpp"
#include "join/results/fragment_collector.hpp"
#include "join/sketches/sketches.hpp"
#include "join/sweep/window_boxer.hpp"

namespace flyby {

class PlaceWalk;

struct JoinCounts {
  std::uint64_t boxes = 0;
  std::uint64_t box_tests = 0;
  std::uint64_t candidates = 0;  ///< Pairs of boxes that overlap.
  std::uint64_t swept = 0;       ///< Those whose tubes touch too.
  std::uint64_t sketched = 0;    ///< Those of them that were tested by their sketches.
  std::uint64_t segment_tests = 0;
  CutSteps cuts;
  /// Spent on making and sorting boxes, on finding and testing the candidates, and on the swept.
  std::array<double, 3> seconds = {};

  JoinCounts& operator+=(const JoinCounts& other) {
    boxes += other.boxes;
    box_tests += other.box_tests;
    candidates += other.candidates;
    swept += other.swept;
    sketched += other.sketched;
    segment_tests += other.segment_tests;
    cuts += other.cuts;
    for (std::size_t i = 0; i < seconds.size(); ++i) seconds[i] += other.seconds[i];
    return *this;
  }
};

/// What the threads that work on one buffer share.
struct BufferWork {
  const JoinQuery& query;
  const Metric& metric;
  const Context& context;
  const Tracks& tracks;
  FragmentCollector& collector;
  ClosestPairs& closest;
};

/// One thread's layered plane sweep: join the boxes, then sweep each surviving pair's steps.
class Sweeper {
 public:
  explicit Sweeper(const BufferWork& work)
      : work_(work),
        boxer_(work.metric, work.tracks),
        sketches_(work.metric, work.tracks),
        offers_(work.metric, work.tracks, work.closest) {}

  /// Joins `boxes`, in which the second side starts at `split` if the buffer has two.
  void join_boxes(const TrackBoxes& boxes, std::size_t split);

  /// Sweeps the windows from `first` up to `end`. `memory` is as for WindowBoxer.
  void sweep_windows(const Windows& windows, std::size_t first, std::size_t end,
                     std::uint64_t memory);

  /// The plain twin, with no boxes and no vector instructions.
  void try_all_pairs();

  void meet_places(PlaceWalk& walk);

  /// Hands over the last fragments. Returns the work since the previous call.
  JoinCounts finish();

 private:
  enum Stage { boxing, pairing, sweeping };

  /// Charges the time since the last call.
  void spent_on(Stage stage);
  void drop_beaten(const TrackBoxes& boxes);
  void hand_over();
  void hand_over_if_many();

  BufferWork work_;
  WindowBoxer boxer_;
  CandidateJoin candidates_;
  Sketches sketches_;
  LargeArray<Lead> leads_;
  LargeArray<IndexPair> lead_tracks_;
  ClosestOffers offers_;
  LargeArray<Fragment> fragments_;
  JoinCounts counts_;
  std::chrono::steady_clock::time_point last_charge_;
};

}  // namespace flyby
