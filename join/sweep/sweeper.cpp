#include "join/sweep/sweeper.hpp"

#include <utility>

#include "join/solve/place_walk.hpp"
#include "join/sweep/pair_sweep.hpp"
#include "motion/context.hpp"

namespace flyby {

void Sweeper::spent_on(Stage stage) {
  const auto now = std::chrono::steady_clock::now();
  counts_.seconds[stage] +=
      std::chrono::duration<double>(now - std::exchange(last_charge_, now)).count();
}

void Sweeper::hand_over() {
  if (work_.query.closest_only) offers_.offer(fragments_);
  work_.collector.take(fragments_);
}

void Sweeper::hand_over_if_many() {
  check_stop(work_.context);
  if (fragments_.size() >= 128) hand_over();
}

/// Leaves the leads that could be closer than their objects have been.
void Sweeper::drop_beaten(const TrackBoxes& boxes) {
  lead_tracks_.resize(leads_.size());
  for (std::size_t i = 0; i < leads_.size(); ++i)
    lead_tracks_[i] = {boxes.spans[leads_[i].boxes.a].track, boxes.spans[leads_[i].boxes.b].track};
  const std::span<const float> bounds = offers_.bounds_of(lead_tracks_.span());
  std::size_t kept = 0;
  for (std::size_t i = 0; i < leads_.size(); ++i) {
    leads_[kept] = leads_[i];
    kept += leads_[kept].least <= bounds[i];
  }
  leads_.resize(kept);
}

void Sweeper::join_boxes(const TrackBoxes& boxes, std::size_t split) {
  bool sorted = false;
  const auto sweep = [&](std::span<IndexPair> pairs) {
    if (!std::exchange(sorted, true)) spent_on(boxing);
    counts_.candidates += pairs.size();
    pairs = keep_touching(boxes.tubes.data(), pairs);
    counts_.swept += pairs.size();
    spent_on(pairing);
    if (sketches_.narrow(pairs, leads_)) {
      counts_.sketched += pairs.size();
      drop_beaten(boxes);
    }
    counts_.segment_tests +=
        sweep_pairs(work_.metric, work_.tracks, boxes, leads_.span(), fragments_);
    hand_over_if_many();
    spent_on(sweeping);
  };
  sketches_.begin(boxes);
  counts_.boxes += boxes.boxes.size();
  counts_.box_tests += candidates_.run(work_.tracks, boxes, split, std::ref(sweep));
}

void Sweeper::sweep_windows(const Windows& windows, std::size_t first, std::size_t end,
                            std::uint64_t memory) {
  last_charge_ = std::chrono::steady_clock::now();
  boxer_.run(windows, first, end, memory, [&](const TrackBoxes& boxes, std::size_t split) {
    check_stop(work_.context);
    join_boxes(boxes, split);
  });
  spent_on(boxing);
}

void Sweeper::try_all_pairs() {
  const Tracks& tracks = work_.tracks;
  const auto size = static_cast<std::uint32_t>(tracks.tracks.size());
  const auto split = static_cast<std::uint32_t>(std::min<std::size_t>(tracks.split, size));
  for (std::uint32_t a = 0; a < split; ++a) {
    for (std::uint32_t b = tracks.two_sided() ? split : a + 1; b < size; ++b) {
      if (!tracks.tracks[a].time.overlaps(tracks.tracks[b].time)) continue;
      if (work_.query.self() && tracks.same_id(tracks.tracks[a], tracks.tracks[b])) continue;
      if (!tracks.can_meet(a, b)) continue;
      counts_.segment_tests += PairWalk(work_.metric, tracks, {a, b}, fragments_).try_all_legs();
      hand_over_if_many();
    }
  }
}

void Sweeper::meet_places(PlaceWalk& walk) {
  for (std::uint32_t track = 0; track < work_.tracks.tracks.size(); ++track) {
    walk.walk(track, fragments_);
    hand_over_if_many();
  }
  counts_.boxes += work_.tracks.tracks.size();
}

JoinCounts Sweeper::finish() {
  hand_over();
  offers_.forget();
  return std::exchange(counts_, {});
}

}  // namespace flyby
