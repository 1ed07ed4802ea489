#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "join/link/problem.hpp"

namespace flyby::linking {

/// Equal cubes over the place where nearly all of a step's detections are. Whatever lies beyond
/// belongs to the outer cubes.
class Lattice {
 public:
  using Cell = std::array<int, 3>;

  Lattice() = default;
  /// Has at most `cells` cells, and at least one. There must be a detection.
  Lattice(std::span<const Sighting> sightings, int dimensions, std::size_t cells);

  std::size_t size() const { return size_; }
  double side() const { return 1 / scale_; }

  int cell(int axis, double value) const {
    const double place = (value - origin_[axis]) * scale_;
    const double floor = place > 0.5 ? place : 0.5;
    return static_cast<int>(floor < last_[axis] ? floor : last_[axis]);
  }

  /// Neighbours along x have consecutive numbers.
  std::size_t number(const Cell& at) const {
    const int cells_before = at[0] + at[1] * strides_[1] + at[2] * strides_[2];
    return static_cast<std::size_t>(cells_before);
  }

  template <int dimensions>
  Cell cell_at(const Position& point) const {
    Cell at = {cell(0, point[0])};
    if (dimensions > 1) at[1] = cell(1, point[1]);
    if (dimensions > 2) at[2] = cell(2, point[2]);
    return at;
  }

 private:
  Position origin_ = {};
  Position last_ = {};
  double scale_ = 0;
  Cell strides_ = {};
  std::size_t size_ = 1;
};

}  // namespace flyby::linking
