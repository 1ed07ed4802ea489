#include "join/link/patch.hpp"

#include <cmath>

#include "motion/parallel.hpp"

namespace flyby::linking {

Patch index_patch(Steps steps, const Model& model, std::size_t max_missing, bool full) {
  Patch patch(steps.size());
  for_each_index(steps.size(), [&](std::size_t number) {
    IndexedStep& step = patch[number];
    step.times = {infinity, -infinity};
    for (Sighting& sighting : steps[number]) {
      step.times = {std::min(step.times.from, sighting.time),
                    std::max(step.times.to, sighting.time)};
      for (int axis = 0; axis < model.dimensions; ++axis) {
        sighting.radius[axis] +=
            tie_margin * (std::abs(sighting.centre[axis]) + sighting.radius[axis]);
      }
    }
    step.tree = KdTree(std::move(steps[number]), model.dimensions, full);
    if (number >= 2 && number <= static_cast<std::size_t>(model.parameters()) + max_missing) {
      step.occupancy = Occupancy(step.tree, model);
    }
  });
  return patch;
}

}  // namespace flyby::linking
