#pragma once

#include <vector>

#include "join/link/kd_tree.hpp"
#include "join/link/occupancy.hpp"

namespace flyby::linking {

/// The detections of each time step. All times of one step come before those of the next.
using Steps = std::vector<LargeArray<Sighting>>;

struct IndexedStep {
  Interval times;
  KdTree tree;
  Occupancy
      occupancy;  ///< Only in the steps that can hold a track's third or confirming detection.

  bool empty() const { return tree.sightings().empty(); }
};

/// The time steps of one flat space: all of a Cartesian input, or one part of the sky.
using Patch = std::vector<IndexedStep>;

/// Indexes the steps in parallel. A multiple-tree search needs `full` trees.
Patch index_patch(Steps steps, const Model& model, std::size_t max_missing, bool full);

}  // namespace flyby::linking
