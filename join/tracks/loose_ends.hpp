#pragma once

#include <optional>

#include "join/tracks/tracks.hpp"

namespace flyby {

/// Finds a buffer's track by its object and its loose end: its last time, or its first if it
/// outlasts the buffer.
class LooseEnds {
 public:
  /// Takes the tracks from `first` on.
  void index(const Tracks& tracks, std::size_t first);
  void clear() { slots_.clear(); }
  bool empty() const { return slots_.empty(); }

  /// One of the same object as `next`.
  std::optional<std::uint32_t> find(const Tracks& tracks, const BufferedTrack& next,
                                    double time) const;

 private:
  static constexpr std::uint32_t vacant = UINT32_MAX;

  std::size_t home_of(std::uint32_t tag, double time) const;

  LargeArray<std::uint32_t> slots_;
};

}  // namespace flyby
