#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "join/link/problem.hpp"

namespace flyby::linking {

/// Boxes at distinct times that one track of the model passes through: the exact feasibility test.
///
/// Each axis is a linear program of its own in (c, b, a). The last feasible track is kept, so that
/// most tests only evaluate it. When it misses a box, any feasible track can be moved onto the
/// side that was missed, so only that plane is searched, and within the plane only lines.
class Corridor {
 public:
  explicit Corridor(const Model& model) : model_(model) {}

  /// Adds the box if a track still fits, and otherwise changes nothing.
  bool push(double time, const Box& box) {
    stages_.emplace_back() = {time, box};
    if (fit(stages_.size() - 1)) return true;
    stages_.pop_back();
    return false;
  }
  void pop() { stages_.pop_back(); }

  /// Replaces a box by one that is harder to pass, and says whether a track still fits.
  /// If none does, the slot must be replaced again or widened before any other changes.
  bool narrow(std::size_t slot, double time, const Box& box);
  void widen(std::size_t slot, double time, const Box& box) { stages_[slot] = {time, box}; }

 private:
  struct Stage {
    double time;
    Box box;
  };
  struct Curve {
    double c = 0, b = 0, a = 0;
  };
  /// The bounds low <= b + a·time <= high on a track's velocity.
  struct Slope {
    double time, low, high, rounding;
  };

  bool fit(std::size_t slot);
  bool fit_through(std::size_t slot, int axis, double value);
  bool fit_slopes(Curve& curve) const;

  Model model_;
  std::vector<Stage> stages_;
  std::array<Curve, 3> curves_;
  std::vector<Slope> slopes_;
};

}  // namespace flyby::linking
