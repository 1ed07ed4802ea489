#pragma once

#include "join/join_query.hpp"
#include "join/tracks/tracks.hpp"

namespace flyby {

/// Times that cut a window into equal sections of about one step. Objects that are sampled together
/// and regularly have a vertex at each.
struct Knots {
  static constexpr int most_sections = 32;

  /// Returns false if the window is too long or too short for that.
  bool cut(const Metric& metric, const Tracks& tracks, Interval window);

  /// A time, counted in sections.
  double place_of(double time) const { return (time - start) * rate; }
  /// The last knot before such a place, or -1.
  int before(double place) const {
    const double inside = std::min(std::max(place, 0.0), sections + 1.0);
    const int whole = static_cast<int>(inside);
    return whole - (whole == inside);
  }

  int sections = 0;
  double start = 0, rate = 0;
  std::array<Interval, most_sections + 1> times;  ///< Each covers its knot, despite rounding.
  std::vector<PeriodicBox> boxes;                 ///< At each knot, if there is a periodic box.
  Position box_strays = {};  ///< How far each of its vectors is from moving straight between them.
};

}  // namespace flyby
