#pragma once

#include <functional>
#include <span>
#include <vector>

#include "join/link/corridor.hpp"
#include "join/link/gate.hpp"
#include "join/link/patch.hpp"

namespace flyby::linking {

/// The detections that a search has chosen so far, which always make a feasible track.
/// The first three must come in time order.
class PartialTrack {
 public:
  PartialTrack(const Model& model, const Patch& patch)
      : model_(model), patch_(patch), corridor_(model), by_step_(patch.size()) {}

  const Model& model() const { return model_; }
  const Patch& patch() const { return patch_; }
  TestCounts& counts() { return counts_; }

  std::size_t size() const { return chosen_.size(); }
  const Sighting* in_order_chosen(std::size_t place) const { return chosen_[place].sighting; }

  /// One entry for each step, null where nothing is chosen.
  std::span<const Sighting* const> by_step() const { return by_step_; }

  /// Adds the detection if the track stays feasible.
  bool push(std::size_t step, const Sighting* sighting) {
    ++counts_.exact;
    if (!corridor_.push(sighting->time, sighting->box())) return false;
    record(step, sighting);
    return true;
  }
  void pop() {
    corridor_.pop();
    forget();
  }
  bool admits(const Sighting& sighting) {
    ++counts_.exact;
    if (!corridor_.push(sighting.time, sighting.box())) return false;
    corridor_.pop();
    return true;
  }

  /// For a search that narrows the corridor down to detections by itself.
  Corridor& corridor() { return corridor_; }
  void record(std::size_t step, const Sighting* sighting) {
    const bool latest =
        chosen_.empty() || sighting->time > in_order_chosen(chosen_.back().latest)->time;
    chosen_.push_back({step, sighting, latest ? chosen_.size() : chosen_.back().latest});
    by_step_[step] = sighting;
  }
  void forget() {
    by_step_[chosen_.back().step] = nullptr;
    chosen_.pop_back();
  }

  /// Appends the detections of a step that lie in the track's gate, a superset of those it admits.
  void gather(std::size_t step, std::vector<const Sighting*>& found) {
    if (!patch_[step].empty()) patch_[step].search(gate(step), model_.dimensions, found, counts_);
  }

  Box gate(std::size_t step) const {
    const std::size_t latest = chosen_.back().latest;
    const Anchors anchors = Anchors::of(model_, in_order_chosen(0), in_order_chosen(latest / 2),
                                        in_order_chosen(latest));
    return gate_during(model_, anchors, patch_[step].times);
  }

 private:
  struct Choice {
    std::size_t step;
    const Sighting* sighting;
    std::size_t latest;  ///< The place of the latest detection among this one and those before.
  };

  Model model_;
  const Patch& patch_;
  Corridor corridor_;
  std::vector<Choice> chosen_;
  std::vector<const Sighting*> by_step_;
  TestCounts counts_;
};

/// Where a search delivers, and how it is stopped: by an exception from either function.
struct SearchHooks {
  std::function<void(const PartialTrack&)> on_track;
  std::function<void()> poll;
};

}  // namespace flyby::linking
