#include "index/stp/search.hpp"

#include <cmath>

#include "index/best_first.hpp"

namespace flyby::stp {
namespace {

/// Times that a step is halved to tell whether it only passes the region's corner.
constexpr int halvings = 3;

Box mean(const Box& a, const Box& b) {
  return {Box{a.low, b.low}.centre(), Box{a.high, b.high}.centre()};
}

/// For a box that moves evenly from `first` to `last`.
bool sweep_may_touch(const Filter& filter, const Box& first, const Box& last, int depth) {
  Box both = first;
  both.include(last);
  if (!filter.may_touch(both)) return false;
  if (depth == 0) return true;
  const Box middle = mean(first, last);
  return sweep_may_touch(filter, first, middle, depth - 1) ||
         sweep_may_touch(filter, middle, last, depth - 1);
}

class RangeSearch {
 public:
  using Sink = std::function<void(std::string_view, bool)>;

  RangeSearch(Tree& tree, const Filter& filter, Interval steps, const Sink& sink)
      : tree_(tree), filter_(filter), sink_(sink), instants_{steps.from} {
    while (instants_.back() < steps.to) {
      instants_.push_back(std::min(std::floor(instants_.back()) + 1, steps.to));
    }
  }

  void visit(BlockRef address) {
    const auto node = tree_.read(address);
    for (const Entry& entry : node->entries) {
      if (!may_touch(entry.envelope)) continue;
      if (node->level > 0) {
        visit(entry.child);
      } else {
        sink_(entry.id, surely_inside(entry.approximation.bound));
      }
    }
  }

 private:
  bool may_touch(const Envelope& envelope) {
    const Geometry& geometry = tree_.geometry();
    if (!filter_.may_touch(geometry.rough_box(envelope, {instants_.front(), instants_.back()}))) {
      return false;
    }
    boxes_.clear();
    for (const double instant : instants_) boxes_.push_back(geometry.box(envelope, instant));
    for (std::size_t i = 1; i < boxes_.size(); ++i) {
      if (sweep_may_touch(filter_, boxes_[i - 1], boxes_[i], halvings)) return true;
    }
    return boxes_.size() == 1 && filter_.may_touch(boxes_.front());
  }

  bool surely_inside(double bound) const {
    return std::ranges::any_of(
        boxes_, [&](const Box& box) { return filter_.encloses(box.centre(), bound); });
  }

  Tree& tree_;
  const Filter& filter_;
  const Sink& sink_;
  std::vector<double> instants_;
  std::vector<Box> boxes_;  // Of the latest envelope, at each instant.
};

}  // namespace

void search(Tree& tree, const Filter& filter, Interval steps,
            const std::function<void(std::string_view id, bool definite)>& on_candidate) {
  if (tree.root()) RangeSearch(tree, filter, steps, on_candidate).visit(tree.root());
}

void search_nearest(Tree& tree, const std::function<double(const Box&)>& least_distance,
                    double steps, const NearestSet& found,
                    const std::function<void(std::string_view id)>& on_candidate) {
  // Objects are offered a leaf at a time, so only nodes queue up.
  BestFirst<BlockRef> waiting;
  if (tree.root()) waiting.push(0, tree.root());
  while (const auto address = waiting.pop(found.bound())) {
    const auto node = tree.read(*address);
    std::vector<std::pair<double, const Entry*>> objects;
    for (const Entry& entry : node->entries) {
      const double distance = least_distance(tree.geometry().box(entry.envelope, steps));
      if (distance > found.bound()) continue;
      if (node->level > 0) {
        waiting.push(distance, entry.child);
      } else {
        objects.emplace_back(distance, &entry);
      }
    }
    std::sort(objects.begin(), objects.end());
    for (const auto& [distance, entry] : objects) {
      if (distance <= found.bound()) on_candidate(entry->id);
    }
  }
}

}  // namespace flyby::stp
