#include "join/link/occupancy.hpp"

#include <cmath>

namespace flyby::linking {
namespace {

constexpr double most_cells = 0x1p30;

// Leaves out the outer hundredths, so that a stray detection does not stretch the grid.
Interval usual_range(std::span<const Sighting> sightings, int axis) {
  std::vector<double> sample;
  for (std::size_t i = 0; i < sightings.size(); i += sightings.size() / 1000 + 1) {
    sample.push_back(sightings[i].centre[axis]);
  }
  std::ranges::sort(sample);
  const double low = sample[sample.size() / 100];
  const double high = sample[sample.size() - 1 - sample.size() / 100];
  const double margin = (high - low) / 16;
  return {low - margin, high + margin};
}

}  // namespace

Occupancy::Occupancy(const KdTree& tree, const Model& model) : radius_(tree.largest_radius()) {
  const auto sightings = tree.sightings();
  if (sightings.empty()) return;
  const double cells =
      std::min(static_cast<double>(cells_per_detection * sightings.size()), most_cells);
  last_ = std::floor(std::pow(cells, 1.0 / model.dimensions));
  side_ = static_cast<std::size_t>(last_) + 1;
  // At equal spacing, a line predicts to within 4 radii, or 6 across a gap, and a parabola 8.
  const double radii = model.quadratic() ? 8.5 : 6.5;
  std::size_t bits = 1;
  for (int axis = 0; axis < model.dimensions; ++axis) {
    const Interval range = usual_range(sightings, axis);
    origin_[axis] = range.from;
    scale_[axis] = last_ / std::max(range.length(), 1e-100);
    halo_[axis] = std::min(radii * radius_[axis], 1 / scale_[axis]);
    bits *= side_;
  }
  words_.resize(bits / 32 + 2);
  std::ranges::fill(words_, 0);
  for (const Sighting& sighting : sightings) {
    Cell low = {};
    Cell high = {};
    for (int axis = 0; axis < model.dimensions; ++axis) {
      low[axis] = cell(axis, sighting.centre[axis] - halo_[axis]);
      high[axis] = cell(axis, sighting.centre[axis] + halo_[axis]);
    }
    for (int z = low[2]; z <= high[2]; ++z) {
      for (int y = low[1]; y <= high[1]; ++y) {
        for (int x = low[0]; x <= high[0]; ++x) {
          const std::size_t place = bit({x, y, z});
          words_[place / 32] |= 1U << place % 32;
        }
      }
    }
  }
}

}  // namespace flyby::linking
