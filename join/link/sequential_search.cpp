#include "join/link/sequential_search.hpp"

#include <algorithm>

#include "join/link/look_ahead.hpp"

namespace flyby::linking {

void SequentialSearch::extend(std::size_t step, std::size_t spare) {
  poll();
  if (step == track_.patch().size()) return deliver_if_maximal();
  const auto parameters = static_cast<std::size_t>(track_.model().parameters());
  if (spare > 0 && track_.size() > parameters) return settle(step, spare);

  const std::size_t begin = candidates_.size();
  if (track_.size() < parameters && step + spare + 1 < track_.patch().size()) {
    gather_with_sequel(track_, step, spare, candidates_);
  } else {
    track_.gather(step, candidates_);
  }
  for (std::size_t place = begin; place < candidates_.size(); ++place) {
    if (!track_.push(step, candidates_[place])) continue;
    extend(step + 1, spare);
    track_.pop();
  }
  candidates_.resize(begin);
  if (spare > 0) extend(step + 1, spare - 1);
}

// Trying every step with and without its detection would visit all subsets of a long track. So this
// branches only where there is a real choice: at a step with several candidates, or at one whose
// only candidate conflicts with the others. Without either, there is just one maximal completion.
void SequentialSearch::settle(std::size_t from, std::size_t spare) {
  poll();
  const std::size_t steps = track_.patch().size();
  const std::size_t begin = candidates_.size();
  const std::size_t first_lone = lone_.size();
  std::size_t empty = 0;
  std::size_t fork = steps;
  for (std::size_t step = from; step < steps && fork == steps && empty <= spare; ++step) {
    if (track_.by_step()[step] != nullptr || passed_over_[step] != 0) continue;
    const std::size_t count = gather_admitted(step);
    if (count == 0) ++empty;
    if (count > 1) fork = step;
    if (count == 1) {
      lone_.push_back({step, candidates_.back()});
      candidates_.pop_back();
    }
  }
  if (fork == steps && empty <= spare) fork = take_all(first_lone);
  lone_.resize(first_lone);
  if (fork == steps) return;

  for (std::size_t place = begin; place < candidates_.size(); ++place) {
    if (!track_.push(fork, candidates_[place])) continue;
    settle(from, spare);
    track_.pop();
  }
  candidates_.resize(begin);
  if (empty < spare) {
    passed_over_[fork] = 1;
    settle(from, spare - 1);
    passed_over_[fork] = 0;
  }
}

// Stacks the detections of a step that could each join the track, and counts them.
std::size_t SequentialSearch::gather_admitted(std::size_t step) {
  const auto begin = static_cast<std::ptrdiff_t>(candidates_.size());
  track_.gather(step, candidates_);
  candidates_.erase(std::remove_if(candidates_.begin() + begin, candidates_.end(),
                                   [&](const Sighting* found) { return !track_.admits(*found); }),
                    candidates_.end());
  return candidates_.size() - static_cast<std::size_t>(begin);
}

// Delivers the track with all the lone candidates, and returns the number of steps. If they do not
// fit together, it stacks the first that fails, and returns its step.
std::size_t SequentialSearch::take_all(std::size_t first_lone) {
  std::size_t fork = track_.patch().size();
  const std::size_t size = track_.size();
  for (const auto& [step, sighting] : std::span(lone_).subspan(first_lone)) {
    if (track_.push(step, sighting)) continue;
    fork = step;
    candidates_.push_back(sighting);
    break;
  }
  if (fork == track_.patch().size()) deliver_if_maximal();
  while (track_.size() > size) track_.pop();
  return fork;
}

// Part of a feasible track is feasible, so a track is a subset of another only if one more
// detection fits. One that would start the track in another patch is that patch's to judge.
void SequentialSearch::deliver_if_maximal() {
  const std::size_t begin = candidates_.size();
  const double start = track_.in_order_chosen(0)->time;
  for (std::size_t step = 0; step < track_.patch().size(); ++step) {
    if (track_.by_step()[step] != nullptr) continue;
    track_.gather(step, candidates_);
    const bool subset =
        std::ranges::any_of(std::span(candidates_).subspan(begin), [&](const Sighting* found) {
          return (found->owned || found->time > start) && track_.admits(*found);
        });
    candidates_.resize(begin);
    if (subset) return;
  }
  hooks_.on_track(track_);
}

}  // namespace flyby::linking
