#pragma once

#include <vector>

#include "join/link/sequential_search.hpp"

namespace flyby::linking {

/// MT-k: descends the trees of a track's first k steps together, as long as some track can pass
/// through all k nodes. When each is down to one detection, the other steps follow in order.
class MultipleTreeSearch {
 public:
  /// `trees` is at most the length of the shortest track. With more than one, trees must be full.
  MultipleTreeSearch(PartialTrack& track, std::size_t trees, const SearchHooks& hooks)
      : track_(track), trees_(trees), rest_(track, hooks) {}

  /// Delivers the tracks that start in one node of a step, and miss at most `spare` later steps.
  void run(std::size_t step, std::uint32_t node, std::size_t spare);

 private:
  struct Slot {
    std::size_t step;
    const KdTree* tree;
    std::uint32_t node;

    std::uint32_t size() const { return tree->node(node).size(); }
    double time() const;
    Box box(const Model& model) const;
  };

  void add_tree(std::size_t step, std::uint32_t node, std::size_t spare);
  void descend(std::size_t spare);
  void confirm(std::size_t spare);

  PartialTrack& track_;
  std::size_t trees_;
  SequentialSearch rest_;
  std::vector<Slot> slots_;
};

}  // namespace flyby::linking
