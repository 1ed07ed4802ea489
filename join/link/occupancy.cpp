#include "join/link/occupancy.hpp"

namespace flyby::linking {

Occupancy::Occupancy(std::span<const Sighting> sightings, const Position& largest_radius,
                     const Model& model)
    : lattice_(sightings, model.dimensions, cells_per_detection * sightings.size()),
      radius_(largest_radius) {
  // At equal spacing, a line predicts to within 4 radii, or 6 across a gap, and a parabola 8.
  const double radii = model.quadratic() ? 8.5 : 6.5;
  for (int axis = 0; axis < model.dimensions; ++axis) {
    halo_[axis] = std::min(radii * radius_[axis], lattice_.side());
  }
  words_.resize(lattice_.size() / 32 + 2);
  std::ranges::fill(words_, 0);
  for (const Sighting& sighting : sightings) {
    Cell low = {};
    Cell high = {};
    for (int axis = 0; axis < model.dimensions; ++axis) {
      low[axis] = lattice_.cell(axis, sighting.centre[axis] - halo_[axis]);
      high[axis] = lattice_.cell(axis, sighting.centre[axis] + halo_[axis]);
    }
    for (int z = low[2]; z <= high[2]; ++z) {
      for (int y = low[1]; y <= high[1]; ++y) {
        for (int x = low[0]; x <= high[0]; ++x) {
          const std::size_t place = lattice_.number({x, y, z});
          words_[place / 32] |= 1U << place % 32;
        }
      }
    }
  }
}

void Occupancy::prefetch(const Box& box) const {
  constexpr std::size_t line_bits = 512;
  constexpr std::size_t most_lines = 1500;
  const Cell low = lattice_.cell_at<3>(box.low);
  const Cell high = lattice_.cell_at<3>(box.high);
  const std::size_t lines_in_row = static_cast<std::size_t>(high[0] - low[0]) / line_bits + 1;
  if (words_.empty() || lines_in_row * (high[1] - low[1] + 1) * (high[2] - low[2] + 1) > most_lines)
    return;
  for (int z = low[2]; z <= high[2]; ++z) {
    for (int y = low[1]; y <= high[1]; ++y) {
      const std::size_t last = lattice_.number({high[0], y, z});
      for (std::size_t bit = lattice_.number({low[0], y, z}); bit < last; bit += line_bits) {
        fetch_ahead(words_[bit / 32]);
      }
      fetch_ahead(words_[last / 32]);
    }
  }
}

}  // namespace flyby::linking
