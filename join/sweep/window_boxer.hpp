#pragma once

#include <functional>

#include "join/boxes/track_boxes.hpp"
#include "join/sweep/windows.hpp"

namespace flyby {

/// Makes the boxes of consecutive windows. It takes a few tracks through several windows at a time,
/// since coming back to every track for every window would mostly wait for memory.
class WindowBoxer {
 public:
  /// The second side's boxes start at `split`, which is SIZE_MAX if there is none.
  using Visit = std::function<void(const TrackBoxes& boxes, std::size_t split)>;

  WindowBoxer(const Metric& metric, const Tracks& tracks) : metric_(metric), tracks_(tracks) {}

  /// Visits the windows from `first` up to `end`. `memory` is for the boxes of all but one.
  void run(const Windows& windows, std::size_t first, std::size_t end, std::uint64_t memory,
           const Visit& visit);

 private:
  void box_side(int side, const Windows& windows, std::size_t first, std::size_t end);
  /// Returns how many outlive the last window, which it moves to the front.
  std::size_t follow(std::span<Active> actives, std::span<const double> edges, TrackBoxes* boxes);

  const Metric& metric_;
  const Tracks& tracks_;
  std::array<LargeArray<Active>, 2> actives_;
  std::size_t arrived_ = 0;
  std::vector<TrackBoxes> boxes_;
  std::vector<std::size_t> splits_;
};

}  // namespace flyby
