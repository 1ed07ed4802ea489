#pragma once

#include "join/boxes/track_boxes.hpp"
#include "join/sketches/knots.hpp"
#include "join/sketches/lead.hpp"

namespace flyby {

/// A track's places at a window's knots, as floats around the buffer's origin, and how far it
/// strays from the straight sections between them.
struct Sketch {
  struct alignas(64) Block {
    static constexpr int sections = 8;

    std::array<float, sections> below;  ///< The stray, or -infinity where the track takes no part.
    std::array<float, sections> above;  ///< The stray, or infinity unless it takes part throughout.
    std::array<std::array<float, sections + 1>, 3> places;
  };
  static constexpr int most_blocks = Knots::most_sections / Block::sections;
  /// More than the relative error of testing two sections.
  static constexpr float rounding = 0x1p-19F;

  Block* blocks = nullptr;
  std::uint32_t box = 0;
  std::uint32_t drawn = 0;  ///< A bit for each block in which the track takes part.
};

/// What the sketches of one window share.
struct SketchFrame {
  const Metric& metric;
  const Tracks& tracks;
  const TrackBoxes& boxes;
  const Knots& knots;
};

void draw_sketches(const SketchFrame& frame, std::span<Sketch* const> sketches);

using SketchPair = std::array<const Sketch*, 2>;
inline constexpr std::size_t most_sketch_pairs = 64;

/// Appends the pairs that may meet, each with the sections that may hold its closest moment.
void test_sketches(const SketchFrame& frame, std::span<const SketchPair> pairs,
                   LargeArray<Lead>& leads);

}  // namespace flyby
