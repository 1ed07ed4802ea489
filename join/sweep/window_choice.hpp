#pragma once

#include <mutex>

#include "join/sweep/sweeper.hpp"
#include "join/sweep/windows.hpp"

namespace flyby {

/// Nanoseconds. These are first guesses, which a join corrects by timing its own stages.
struct UnitCosts {
  double window = 400;
  double box = 75;
  double candidate = 14;  ///< With the box tests that it takes to find one.
  double sweep = 200;     ///< With the fragment that many sweeps give.
  double segment = 7;
  // In a crowd, these take the place of the last two.
  double sketch = 200;
  double sketched_pair = 130;
};

/// The cheapest window length for a buffer, among geometric cut points from one step to the whole.
///
/// It joins the whole boxes of a random share of the tracks. Each pair that survives is followed
/// down through the cut points until its boxes part, which estimates all their costs in one pass.
/// The share doubles until every cost that could be the least is known to 10% at 95% confidence,
/// or until that would take more than `allowance` times the cost of the join.
double best_window(const BufferWork& work, const UnitCosts& costs, double allowance);

/// Keeps best_window to a small share of a join's time, by repeating its last answer whenever it
/// has had more. Thread-safe.
class WindowChooser {
 public:
  /// The calling thread is likely to join `rounds` such buffers in all.
  double choose(const BufferWork& work, double rounds);
  /// Tells it how long a buffer took, and what was done in that time.
  void add_work(double seconds, const JoinCounts& counts);
  double time_share() const { return work_ == 0 ? 0 : spent_ / work_; }

 private:
  UnitCosts measured_costs() const;

  std::mutex mutex_;
  JoinCounts counts_;
  double spent_ = 0, work_ = 0;
  double last_ = 0;
};

}  // namespace flyby
