#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "index/history/traits.hpp"
#include "motion/hermite.hpp"
#include "motion/time.hpp"
#include "motion/vertex.hpp"
#include "storage/files/short_text.hpp"
#include "storage/sort/large_array.hpp"

namespace flyby {

/// GCC drops the calls of a function that only prefetches.
[[gnu::always_inline]] inline void prefetch_vertices(const Vertex* first, std::size_t count) {
  for (std::size_t i = 0; i <= count; i += 2) __builtin_prefetch(first + i);
}

/// Connected vertices of one object. An object has many tracks, which share their ends.
struct BufferedTrack {
  static constexpr std::size_t most_vertices = 48;

  Interval time;        ///< When it takes part.
  std::uint32_t first;  ///< Vertex.
  std::uint32_t id;     ///< Offset in the buffer's ids.
  std::uint32_t tag;    ///< The id's last bytes, which tell most ids apart.
  std::uint8_t count, id_size;
  bool opens : 1;     ///< No other track may hold the first instant.
  bool long_gap : 1;  ///< It is part of one unusually long geodesic.
  /// It is one step across the edge of a periodic box, and ends outside. Two more vertices follow
  /// it: the sample as it is stored, and the box's vectors that lead from there to that end.
  bool wraps : 1;
  bool ends : 1;    ///< For look-ahead: no step starts at its last vertex.
  bool stands : 1;  ///< For look-ahead: it is a lone sample.

  std::uint32_t last() const { return first + count - 1; }

  /// A window leaves out its first instant, which the window before it had.
  bool lives_in(Interval window) const {
    return time.to > window.from && (time.from < window.to || (opens && time.from == window.to));
  }
};

/// The buffer: the decoded tracks of one range of time, without its first instant.
struct Tracks {
  Interval time;
  LargeArray<Vertex> vertices;  ///< With a spare one at the end, which kernels may read.
  LargeArray<double> heights;   ///< One for each vertex, if the metric has heights.
  LargeArray<Bend> bends;       ///< For smooth steps, that of the step from each vertex.
  LargeArray<char> ids;
  LargeArray<BufferedTrack> tracks;
  LargeArray<std::uint32_t> traits;  ///< One for each track, if the metric is conditional.
  TraitTable trait_table;
  /// Tracks from here on meet only those before. Without it, each meets every other.
  std::size_t split = SIZE_MAX;

  Position origin = {};  ///< Amid the tracks, so that floats are precise around it.
  /// The tracks circle the origin of their coordinates, as orbits do. Their distance from it then
  /// changes far less than their positions, and takes the place of the time in their boxes.
  bool circling = false;
  std::vector<double> ticks;  ///< The sorted times that whole pages share.
  double duration = 0;        ///< The sum over the tracks, within the buffer's time.
  double longest = 0;         ///< Of one track.
  double step = 0;            ///< The mean, or the buffer's length where there is no step.

  double radius(std::uint32_t track) const {
    return traits.empty() ? 0 : trait_table[traits[track]].radius;
  }
  bool can_meet(std::uint32_t a, std::uint32_t b) const {
    return traits.empty() || trait_table.can_meet(traits[a], traits[b]);
  }
  bool two_sided() const { return split != SIZE_MAX; }
  std::string_view id(const BufferedTrack& track) const {
    return {ids.data() + track.id, track.id_size};
  }
  bool same_id(const BufferedTrack& a, const BufferedTrack& b) const {
    return a.tag == b.tag && same_text(id(a), id(b));
  }
};

/// The vertices of a track that cover a window.
struct Span {
  std::uint32_t track, first, last;
};

struct IndexPair {
  std::uint32_t a, b;
};

}  // namespace flyby
