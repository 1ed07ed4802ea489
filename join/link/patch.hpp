#pragma once

#include <optional>
#include <vector>

#include "join/link/grid.hpp"
#include "join/link/kd_tree.hpp"
#include "join/link/occupancy.hpp"

namespace flyby::linking {

/// The detections of each time step. All times of one step come before those of the next.
using Steps = std::vector<LargeArray<Sighting>>;

struct IndexedStep {
  Interval times;
  Position largest_radius = {};
  KdTree tree;  ///< In the steps whose trees the search descends, and in those that have no grid.
  std::optional<Grid> grid;
  Occupancy occupancy;  ///< In the steps that can hold a track's third or confirming detection.

  std::span<const Sighting> sightings() const {
    return grid ? grid->sightings() : tree.sightings();
  }
  bool empty() const { return sightings().empty(); }

  /// Calls `read` with runs of detections, among which are all whose boxes touch `gate`.
  template <int dimensions, class Reader>
  void for_each_run(const Box& gate, TestCounts& counts, Reader read) const {
    if (grid) return grid->for_each_run<dimensions>(gate, counts, read);
    tree.for_each_bucket(gate, counts, read);
  }

  /// Appends the detections whose boxes touch `gate`.
  void search(const Box& gate, int dimensions, std::vector<const Sighting*>& found,
              TestCounts& counts) const;
};

/// The time steps of one flat space: all of a Cartesian input, or one part of the sky.
using Patch = std::vector<IndexedStep>;

/// What a search asks of each step.
struct IndexPlan {
  Model model;
  std::size_t max_missing = 0;
  std::size_t trees = 1;

  bool descends(std::size_t step) const { return step < trees + max_missing; }
  bool looks_up(std::size_t step) const { return step > 0 || max_missing > 0; }
  bool looks_ahead_to(std::size_t step) const {
    return step >= 2 && step <= static_cast<std::size_t>(model.parameters()) + max_missing;
  }

  /// The most that a step of so many detections takes, even while it is being indexed.
  std::uint64_t bytes(std::size_t step, std::uint64_t detections) const;
};

/// Throws Error::Kind::limit when the search needs more `bytes` than there is `memory`.
void require_memory(std::uint64_t bytes, std::uint64_t memory);

/// Indexes the steps in parallel.
Patch index_patch(Steps steps, const IndexPlan& plan);

}  // namespace flyby::linking
