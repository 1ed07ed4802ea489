#include "join/link/patch.hpp"

#include <tbb/parallel_for.h>

#include <cmath>

namespace flyby::linking {

Patch index_patch(Steps steps, int dimensions, bool full) {
  Patch patch(steps.size());
  tbb::parallel_for(std::size_t{0}, steps.size(), [&](std::size_t number) {
    IndexedStep& step = patch[number];
    step.times = {infinity, -infinity};
    for (Sighting& sighting : steps[number]) {
      step.times = {std::min(step.times.from, sighting.time),
                    std::max(step.times.to, sighting.time)};
      for (int axis = 0; axis < dimensions; ++axis) {
        sighting.radius[axis] +=
            tie_margin * (std::abs(sighting.centre[axis]) + sighting.radius[axis]);
      }
    }
    step.occupancy = Occupancy(steps[number], dimensions);
    step.tree = KdTree(std::move(steps[number]), dimensions, full);
  });
  return patch;
}

}  // namespace flyby::linking
