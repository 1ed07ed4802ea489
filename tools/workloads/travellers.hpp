#pragma once

#include <deque>
#include <vector>

#include "flyby/sample.hpp"
#include "tools/workloads/random.hpp"

namespace flyby::workloads {

/// The workload of the STP-tree paper, in a square of side 10,000. Objects travel between 1,000
/// terminals. A trip speeds up for 10 steps, follows an arc of a circle or parabola at speed 20,
/// and slows down for 10 steps. The terminals are drawn from clusters, in place of census points.
class Travellers {
 public:
  /// Each object starts at a random stage of a trip.
  Travellers(std::size_t objects, std::uint64_t seed);

  const std::vector<Position>& terminals() const { return terminals_; }
  /// Moves an object on by one step.
  Position next(std::size_t object);

 private:
  /// Adds the positions of a trip from the last one.
  void plan_trip(std::deque<Position>& ahead);

  Random random_;
  std::vector<Position> terminals_;
  std::vector<std::deque<Position>> ahead_;
};

}  // namespace flyby::workloads
