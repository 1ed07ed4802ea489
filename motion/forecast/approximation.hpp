#pragma once

#include <array>
#include <span>
#include <vector>

#include "flyby/sample.hpp"

namespace flyby {

/// The instants now, now + step, ... now + steps * step. A predicted path has a position at each,
/// and is straight between them.
struct Horizon {
  double now = 0;
  double step = 1;
  int steps = 1;

  double steps_since(double time) const { return (now - time) / step; }
};

/// The shape of a polynomial curve, whose variable counts steps.
struct CurveShape {
  static constexpr int max_degree = 5;
  /// The coefficients of one axis after another, the constant first.
  using Terms = std::array<double, std::size_t{3} * (max_degree + 1)>;

  int axes = 2;
  int degree = 3;

  int terms() const { return axes * (degree + 1); }
  Position at(const Terms& curve, double steps) const;
  /// Re-expands the curve around a later origin.
  void shift(Terms& curve, double steps) const;
  bool operator==(const CurveShape&) const = default;
};

/// What an index knows of an object: at each instant of the horizon, the predicted path is within
/// `bound` of the curve. So it is between instants too, when the curve is taken as straight there.
struct Approximation {
  double time = 0;  ///< The curve's origin.
  double bound = 0;
  CurveShape::Terms curve = {};

  bool operator==(const Approximation&) const = default;
};

/// The error-driven update policy. A path has one position for each instant of the horizon, and
/// `bulge` is how far the object may stray from the straight lines between them. Thread-safe.
class Approximator {
 public:
  /// A bound is loosened by `slack` times the length of the path, so that it holds for longer.
  Approximator(CurveShape shape, int steps, double slack);

  /// The least-squares curve, with its horizon bound.
  Approximation derive(std::span<const Position> path, double bulge, const Horizon& horizon) const;
  bool holds(const Approximation& sent, std::span<const Position> path, double bulge,
             const Horizon& horizon) const;

 private:
  struct Deviation {
    double distance = 0;
    double rounding = 0;
  };
  Deviation deviation(const Approximation& sent, std::span<const Position> path,
                      const Horizon& horizon) const;

  CurveShape shape_;
  double slack_;
  /// What each instant's position adds to each coefficient.
  std::vector<std::array<double, CurveShape::max_degree + 1>> pseudo_inverse_;
};

}  // namespace flyby
