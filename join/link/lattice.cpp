#include "join/link/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace flyby::linking {
namespace {

constexpr std::size_t most_cells = std::size_t{1} << 30;

// Leaves out the outer hundredths, so that a stray detection does not stretch the lattice.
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

// An axis that is shorter than a cube's side has one layer, and leaves the cubes to the others.
double cube_side(Position lengths, double cells) {
  std::ranges::sort(lengths, std::greater());
  double side = 1e-100;
  double volume = 1;
  for (int axis = 0; axis < 3 && lengths[axis] > side; ++axis) {
    volume *= lengths[axis];
    side = std::max(std::pow(volume / cells, 1.0 / (axis + 1)), 1e-100);
  }
  return side;
}

}  // namespace

Lattice::Lattice(std::span<const Sighting> sightings, int dimensions, std::size_t cells) {
  Position lengths = {};
  for (int axis = 0; axis < dimensions; ++axis) {
    const Interval range = usual_range(sightings, axis);
    origin_[axis] = range.from;
    lengths[axis] = range.length();
  }
  scale_ = 1 / cube_side(lengths, static_cast<double>(std::clamp(cells, size_, most_cells)));
  for (int axis = 0; axis < dimensions; ++axis) {
    const double layers = std::max(std::floor(lengths[axis] * scale_), 1.0);
    last_[axis] = layers - 0.5;
    strides_[axis] = static_cast<int>(size_);
    size_ *= static_cast<std::size_t>(layers);
  }
}

}  // namespace flyby::linking
