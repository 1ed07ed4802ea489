#pragma once

#include "join/boxes/float_box.hpp"
#include "join/boxes/tube.hpp"
#include "join/tracks/tracks.hpp"

namespace flyby {

/// A track that a sweep has reached, with its vertices that later windows may need.
using Active = Span;

inline Active activate(const Tracks& tracks, std::uint32_t track) {
  return {track, tracks.tracks[track].first, tracks.tracks[track].last()};
}

/// The boxes of tracks in one window, grown so that they overlap if the tracks may meet. The fourth
/// axis is the height under the vertical rule, the distance from the origin for tracks that circle
/// it, and otherwise the time.
struct TrackBoxes {
  /// While it boxes a track, it fetches the same time of the one that comes so much later.
  static constexpr std::size_t tracks_ahead = 32;

  LargeArray<FloatBox> boxes;
  // Each has one value for each box.
  LargeArray<Span> spans;
  LargeArray<Tube> tubes;
  LargeArray<float> strays;  ///< With curves or look-ahead: how far a path is from straight lines.
  // In a periodic box a track may have several, one for each image.
  LargeArray<Images> images;  ///< What is added to the track.
  /// A bit for each axis on which another box is the track's first. Two that share a bit are a
  /// pair that is found elsewhere too.
  LargeArray<std::uint8_t> copied;
  Interval window;

  void clear() {
    boxes.clear();
    spans.clear();
    tubes.clear();
    strays.clear();
    images.clear();
    copied.clear();
  }

  void append(const TrackBoxes& other) {
    boxes.append(other.boxes.span());
    spans.append(other.spans.span());
    tubes.append(other.tubes.span());
    strays.append(other.strays.span());
    images.append(other.images.span());
    copied.append(other.copied.span());
    window = other.window;
  }

  /// Boxes tracks that live in the window. It overwrites `actives`.
  void add(const Metric& metric, const Tracks& tracks, std::span<Active> actives, Interval time);
  /// The same, but leaves the images to add_ghosts(). Returns how many tracks outlive the window,
  /// which it moves to the front.
  std::size_t add_without_images(const Metric& metric, const Tracks& tracks,
                                 std::span<Active> actives, Interval time);
};

}  // namespace flyby
