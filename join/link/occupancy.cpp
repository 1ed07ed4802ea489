#include "join/link/occupancy.hpp"

#include <cmath>

namespace flyby::linking {
namespace {

constexpr double cells_per_detection = 128;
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

Occupancy::Occupancy(std::span<const Sighting> sightings, int dimensions) {
  if (sightings.empty()) return;
  const double cells =
      std::min(cells_per_detection * static_cast<double>(sightings.size()), most_cells);
  last_ = std::floor(std::pow(cells, 1.0 / dimensions));
  side_ = static_cast<std::size_t>(last_) + 1;
  std::size_t bits = 1;
  for (int axis = 0; axis < dimensions; ++axis) {
    const Interval range = usual_range(sightings, axis);
    origin_[axis] = range.from;
    scale_[axis] = last_ / std::max(range.length(), 1e-100);
    bits *= side_;
  }
  words_.resize(bits / 32 + 2);
  for (const Sighting& sighting : sightings) {
    std::array<int, 3> at = {};
    for (int axis = 0; axis < dimensions; ++axis) {
      at[axis] = cell(axis, sighting.centre[axis]);
      radius_[axis] = std::max(radius_[axis], sighting.radius[axis]);
    }
    const std::size_t place = bit(at[0], at[1], at[2]);
    words_[place / 32] |= 1U << place % 32;
  }
}

}  // namespace flyby::linking
