#pragma once

#include "motion/motion_function.hpp"

namespace flyby {

/// One motion function as seen from another, which is a function of the same kind.
class RelativeMotion {
 public:
  struct Closest {
    double time = 0;
    double distance = infinity;

    /// Distances that differ only by rounding, as on each turn of an orbit, are a tie.
    bool beats(const Closest& earlier) const {
      return distance < earlier.distance * (1 - rounding_margin);
    }
  };

  /// Whether the difference of two families' functions has a closed form.
  static bool exists(const Family& a, const Family& b);

  /// With a finite `height`, `within` is horizontal, and the last axis may differ by that much.
  RelativeMotion(const Family& a, const Family& b, Interval time, double within, double height);

  void set(const Function& a, const Function& b);
  Intervals encounters() const;
  /// The earliest on a tie.
  Closest closest(Interval during) const;

 private:
  Function horizontal() const;

  Family a_, b_;
  Interval time_;
  Kinematics across_, upward_;
  Region ball_, slab_;
  double origin_ = 0;
  std::vector<double> difference_;
};

}  // namespace flyby
