#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>

#include "join/tracks/tracks.hpp"
#include "motion/time.hpp"

namespace flyby {

/// A ball that moves in a straight line through one window, and holds a track and its margin.
/// Most tracks whose boxes overlap are there at different times. Their tubes show that for a tenth
/// of the cost of their steps.
struct alignas(32) Tube {
  static constexpr float time_scale = UINT16_MAX;

  std::array<float, 3> start;  ///< At the window's start.
  float radius;
  std::array<float, 3> move;  ///< Over the whole window.
  std::uint16_t from, to;     ///< When the track lives, where the window is time_scale long.

  void grow(double more) { radius = static_cast<float>((radius + more) * (1 + 0x1p-20)); }
};

/// How two tubes move against each other. Time is a fraction of the window.
class TubePair {
 public:
  TubePair(const Tube& a, const Tube& b)
      : offset_{a.start[0] - b.start[0], a.start[1] - b.start[1], a.start[2] - b.start[2]},
        move_{a.move[0] - b.move[0], a.move[1] - b.move[1], a.move[2] - b.move[2]},
        reach_(a.radius + b.radius),
        from_(static_cast<float>(std::max(a.from, b.from)) * (1 / Tube::time_scale)),
        to_(static_cast<float>(std::min(a.to, b.to)) * (1 / Tube::time_scale)),
        pace_(dot(move_, move_) + 0x1p-120F),
        middle_(-dot(offset_, move_) / pace_) {}

  /// What overflows a float counts as touching.
  bool touch() const {
    return !(squared_at(std::min(std::max(middle_, from_), to_)) > reach_ * reach_);
  }

  /// Covers the times at which they do.
  Interval when() const {
    if (!(reach_ < 1e18F)) return {0, 1};
    const float half = std::sqrt(std::max(0.0F, reach_ * reach_ - squared_at(middle_)) / pace_);
    const float slack = 0x1p-12F * (1 + half + std::abs(middle_));
    return Interval{middle_ - half - slack, middle_ + half + slack}.intersection({0, 1});
  }

 private:
  using Vector = std::array<float, 3>;
  static float dot(const Vector& a, const Vector& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }
  float squared_at(float time) const {
    const Vector offset = {offset_[0] + move_[0] * time, offset_[1] + move_[1] * time,
                           offset_[2] + move_[2] * time};
    return dot(offset, offset);
  }

  Vector offset_, move_;
  float reach_, from_, to_, pace_, middle_;
};

/// Moves the pairs whose tubes touch to the front, and returns them.
std::span<IndexPair> keep_touching(const Tube* tubes, std::span<IndexPair> pairs);

}  // namespace flyby
