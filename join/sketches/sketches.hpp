#pragma once

#include "join/sketches/sketch.hpp"

namespace flyby {

/// Bounds the least distance of pairs in a crowd, for a fraction of the cost of following their
/// steps. All sketches have the same times, so vectors can run along time. Only the latest are
/// kept, since the sweep soon leaves a box behind.
class Sketches {
 public:
  Sketches(const Metric& metric, const Tracks& tracks) : metric_(metric), tracks_(tracks) {}

  static bool suit(const JoinQuery& query) {
    return query.closest_only && !query.vertical && !query.smooth;
  }

  /// The boxes must last until the next call.
  void begin(const TrackBoxes& boxes);

  /// Replaces `leads` with the pairs that may meet. Returns false if it tested none, because too
  /// few of them share their boxes.
  bool narrow(std::span<const IndexPair> pairs, LargeArray<Lead>& leads);

 private:
  struct Use {
    std::uint32_t seen, drawn;  ///< The values of those counters at the time.
  };

  bool prepare();
  bool crowded(std::span<const IndexPair> pairs);
  void test(std::span<const IndexPair> pairs, LargeArray<Lead>& leads);

  const Metric& metric_;
  const Tracks& tracks_;
  const TrackBoxes* boxes_ = nullptr;
  std::optional<bool> usable_;
  Knots knots_;
  LargeArray<Use> uses_;  ///< For each box.
  std::uint32_t seen_ = 0, drawn_ = 0;
  LargeArray<Sketch> ring_;
  LargeArray<Sketch::Block> blocks_;
};

}  // namespace flyby
