#pragma once

#include <deque>

#include "index/history/page_tracks.hpp"
#include "join/tracks/loose_ends.hpp"
#include "join/tracks/zone_clip.hpp"

namespace flyby {

/// Turns the stretches of pages that take part into a buffer's tracks. It keeps what the buffer's
/// time needs, and divides long geodesics by a rule that depends on the step alone.
class TrackLoader {
 public:
  /// `memory` is for the values of attributes.
  TrackLoader(const Metric& metric, Tracks& tracks, std::uint64_t memory);

  /// Empties the buffer. `memory` covers it, and what the sweeps need for each track.
  void begin(Interval time, std::uint64_t memory);
  /// Counts the page's cut steps that end in `counted`. Returns false when the memory is exceeded,
  /// which leaves the buffer incomplete.
  bool add(int side, const Located& page, std::optional<Interval> counted);
  /// Says that the side's pages so far were its bridges. Each then becomes one track with the piece
  /// that it leads to or from, which spares the sweep up to three pairs in four.
  void follow_bridges();
  void end_side();
  void finish();
  CutSteps take_cuts();
  /// What it has used of the memory.
  std::uint64_t bytes() const;

 private:
  bool fits() const { return bytes() <= memory_; }
  void note_ticks(std::span<const double> times);
  bool add_stretch(const Stretch& stretch);
  BufferedTrack* bridge_at(double time, std::size_t room);
  void take_vertices(BufferedTrack& bridge, std::uint32_t first);
  void open_with_bridge(double time);
  void close_with_bridge(double time);
  void add_run(const Stretch& stretch, std::size_t first, std::size_t last);
  void add_wrapping(const Stretch& stretch, std::size_t step, const Images& wrap);
  bool divide(const Stretch& stretch, std::size_t step);
  void add_vertex(const Vertex& vertex, double height, const Bend& bend = {});
  void open_track(bool opens, bool long_gap = false);
  void make_room();
  void close_track(std::span<const Vertex> hidden = {});

  const Metric& metric_;
  Tracks& tracks_;
  std::deque<PageTracks> sides_;
  ZoneClip zones_;
  LooseEnds bridges_;
  std::size_t side_start_ = 0;  ///< Track.
  std::uint64_t memory_ = 0;
  double long_step_ = infinity;
  const PageColumns* page_ = nullptr;
  const Stretch* stretch_ = nullptr;
  BufferedTrack track_ = {};  ///< The one being built.
  bool building_ = false;
};

}  // namespace flyby
