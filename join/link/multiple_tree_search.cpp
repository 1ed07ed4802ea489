#include "join/link/multiple_tree_search.hpp"

#include <algorithm>

namespace flyby::linking {

double MultipleTreeSearch::Slot::time() const {
  const Interval& times = tree->extent(node).times;
  return (times.from + times.to) / 2;
}

// The detections of a node may differ in time, so its box grows by what a track moves meanwhile.
Box MultipleTreeSearch::Slot::box(const Model& model) const {
  return tree->extent(node).box.grown(model.reach(time(), tree->extent(node).times.to));
}

void MultipleTreeSearch::run(std::size_t step, std::uint32_t node, std::size_t spare) {
  if (trees_ > 1) return add_tree(step, node, spare);

  // One tree alone has nothing to prune.
  for (const Sighting& first : track_.patch()[step].tree.sightings(node)) {
    if (!first.owned || !track_.push(step, &first)) continue;
    rest_.extend(step + 1, spare);
    track_.pop();
  }
}

// Chooses which steps the trees stand for: each step between two of them is a missing one.
void MultipleTreeSearch::add_tree(std::size_t step, std::uint32_t node, std::size_t spare) {
  rest_.poll();
  const Slot slot = {step, &track_.patch()[step].tree, node};
  ++track_.counts().exact;
  if (!track_.corridor().push(slot.time(), slot.box(track_.model()))) return;
  slots_.push_back(slot);
  if (slots_.size() == trees_) {
    descend(spare);
  } else {
    for (std::size_t skipped = 0; skipped <= spare; ++skipped) {
      const std::size_t next = step + 1 + skipped;
      if (!track_.patch()[next].empty()) add_tree(next, 0, spare - skipped);
    }
  }
  slots_.pop_back();
  track_.corridor().pop();
}

void MultipleTreeSearch::descend(std::size_t spare) {
  rest_.poll();
  const auto largest = std::ranges::max_element(slots_, {}, &Slot::size);
  if (largest->size() == 1) return confirm(spare);

  const auto place = static_cast<std::size_t>(largest - slots_.begin());
  const Slot parent = *largest;
  const std::uint32_t left = parent.tree->node(parent.node).children;
  for (const std::uint32_t child : {left, left + 1}) {
    largest->node = child;
    ++track_.counts().exact;
    if (track_.corridor().narrow(place, largest->time(), largest->box(track_.model())))
      descend(spare);
  }
  *largest = parent;
  track_.corridor().widen(place, parent.time(), parent.box(track_.model()));
}

void MultipleTreeSearch::confirm(std::size_t spare) {
  for (const Slot& slot : slots_) {
    track_.record(slot.step, &slot.tree->sightings()[slot.tree->node(slot.node).begin]);
  }
  if (track_.in_order_chosen(0)->owned) rest_.extend(slots_.back().step + 1, spare);
  while (track_.size() > 0) track_.forget();
}

}  // namespace flyby::linking
