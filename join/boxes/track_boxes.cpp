#include "join/boxes/track_boxes.hpp"

#include "join/boxes/box_reach.hpp"
#include "motion/dispatch.hpp"
#include "storage/pages/column.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "join/boxes/track_boxes.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A vector holds one number of each of several tracks. Places are floats around the buffer's
// origin, and times are fractions of the window.
using Floats = hn::CappedTag<float, 8>;
using Vector = hn::Vec<Floats>;
constexpr std::size_t lanes = hn::MaxLanes(Floats());

/// More than the relative errors of a place alone, and of a tube and its tests.
constexpr float place_rounding = 0x1p-22F, tube_rounding = 0x1.8p-20F;
/// Outside these limits, a float's square would vanish or overflow.
constexpr float least_radius = 1e-17F, most_radius = 1e10F;

HWY_INLINE Vector all(float value) { return hn::Set(Floats(), value); }

/// What the tracks of one window share.
struct WindowFrame {
  WindowFrame(const Tracks& tracks, Interval window, double reach)
      : origin{tracks.origin[0], tracks.origin[1], tracks.origin[2], window.from},
        scale{1, 1, 1, 1 / std::max(window.length(), 1e-300)} {
    const double size = std::abs(origin[0]) + std::abs(origin[1]) + std::abs(origin[2]);
    const double whole = (reach + 4 * position_rounding * size) * (1 + tube_rounding) + 1e-37;
    margin = whole < 1e37 ? static_cast<float>(whole) : HUGE_VALF;
  }

  Quad origin, scale;
  float margin;
};

/// The vertices of a vector of tracks. A track with fewer than `rows` repeats its last.
struct Bundle {
  HWY_INLINE void load(const WindowFrame& frame, std::span<const Vertex> vertices,
                       std::span<const Span> spans) {
    // Tracks lie one after another, and most are whole pieces.
    constexpr std::size_t usual_ahead = TrackBoxes::tracks_ahead * max_piece_points;
    const hn::CappedTag<double, 4> d;
    const hn::Rebind<float, decltype(d)> floats;
    rows = 0;
    for (const Span& span : spans) rows = std::max(rows, span.last - span.first + 1);
    for (std::size_t part = 0; part < 4; part += hn::Lanes(d)) {
      const auto origin = hn::LoadU(d, &frame.origin[part]),
                 scale = hn::LoadU(d, &frame.scale[part]);
      for (std::size_t lane = 0; lane < spans.size(); ++lane) {
        const Vertex *vertex = &vertices[spans[lane].first], *last = &vertices[spans[lane].last];
        const std::size_t ahead = std::min(usual_ahead, vertices.size() - 1 - spans[lane].last);
        for (std::size_t row = 0, count = rows; row < count; ++row) {
          const Vertex* const next = vertex + std::min<std::size_t>(row, last - vertex);
          __builtin_prefetch(next + ahead);
          const auto value = hn::Load(d, reinterpret_cast<const double*>(next) + part);
          hn::StoreU(hn::DemoteTo(floats, hn::Mul(hn::Sub(value, origin), scale)), floats,
                     &values[row][lane][part]);
        }
      }
    }
    for (std::size_t lane = spans.size(); lane < lanes; ++lane) {
      for (std::size_t row = 0; row < rows; ++row) std::fill_n(values[row][lane], 4, 0);
    }
  }

  HWY_INLINE void get(std::size_t row, Vector (&point)[4]) const {
    hn::LoadInterleaved4(Floats(), values[row][0], point[0], point[1], point[2], point[3]);
  }

  std::uint32_t rows;
  HWY_ALIGN float values[BufferedTrack::most_vertices][lanes][4];
};

/// One axis of the tracks: their bounds, a line from first to last, and how far they stray from it.
struct AxisBounds {
  HWY_INLINE AxisBounds(Vector first, Vector last, Vector first_time, Vector rate)
      : low(first),
        high(first),
        move(hn::Mul(hn::Sub(last, first), rate)),
        start(hn::NegMulAdd(move, first_time, first)) {}

  HWY_INLINE Vector line_at(Vector time) const { return hn::MulAdd(move, time, start); }

  HWY_INLINE void include(Vector place, Vector time) {
    const Vector stray = hn::Sub(place, line_at(time));
    low = hn::Min(low, place);
    high = hn::Max(high, place);
    below = hn::Min(below, stray);
    above = hn::Max(above, stray);
  }

  /// Grows the bounds, lets the line trim the steps that reach out of the window, and moves the
  /// line to the middle of the tracks. Returns how far they are from it.
  HWY_INLINE Vector finish(Vector margin, Vector entry, Vector exit, Vector farthest_time) {
    const Vector size = hn::Max(hn::Abs(low), hn::Abs(high));
    const Vector rounding =
        hn::Mul(hn::MulAdd(hn::Abs(move), farthest_time, size), all(tube_rounding));
    const Vector slack = hn::MulAdd(size, all(place_rounding), margin);
    const auto bounded = hn::Lt(size, all(1e37F)), lined = hn::Lt(rounding, all(1e30F));
    low = hn::IfThenElse(bounded, hn::Sub(low, slack), all(-HUGE_VALF));
    high = hn::IfThenElse(bounded, hn::Add(high, slack), all(HUGE_VALF));
    const Vector from = line_at(entry), to = line_at(exit), wide = hn::Add(margin, rounding);
    low =
        hn::IfThenElse(lined, hn::Max(low, hn::Sub(hn::Add(hn::Min(from, to), below), wide)), low);
    high = hn::IfThenElse(lined, hn::Min(high, hn::Add(hn::Add(hn::Max(from, to), above), wide)),
                          high);

    const Vector half = hn::Mul(hn::Sub(above, below), all(0.5F));
    start = hn::IfThenElseZero(lined, hn::Add(start, hn::Add(below, half)));
    move = hn::IfThenElseZero(lined, move);
    return hn::IfThenElse(lined, hn::Add(half, rounding), all(HUGE_VALF));
  }

  Vector low, high, move, start, below = all(0), above = all(0);
};

HWY_INLINE Vector squared(Vector x, Vector y, Vector z) {
  return hn::MulAdd(x, x, hn::MulAdd(y, y, hn::Mul(z, z)));
}

/// The distance from the origin. A step dips below its ends by no more than its sagitta.
struct DistanceBounds {
  HWY_INLINE void include(const Vector (&before)[4], const Vector (&point)[4]) {
    const Vector distance = squared(point[0], point[1], point[2]);
    least = hn::Min(least, distance);
    most = hn::Max(most, distance);
    longest = hn::Max(longest, squared(hn::Sub(point[0], before[0]), hn::Sub(point[1], before[1]),
                                       hn::Sub(point[2], before[2])));
  }

  HWY_INLINE void finish(Vector margin, Vector& low, Vector& high) const {
    const Vector dip = hn::MulAdd(most, all(tube_rounding), hn::Mul(longest, all(0.25F)));
    const Vector top = hn::Sqrt(most);
    const Vector slack = hn::MulAdd(top, all(tube_rounding), hn::Add(margin, all(least_radius)));
    const auto bounded = hn::Lt(most, all(1e37F));
    low =
        hn::IfThenElseZero(bounded, hn::Sub(hn::Sqrt(hn::Max(hn::Sub(least, dip), all(0))), slack));
    high = hn::Add(top, slack);
  }

  Vector least, most = least, longest = all(0);
};

/// Tube::from and Tube::to, in the place of a float.
HWY_INLINE Vector life_of(Vector entry, Vector exit) {
  const hn::RebindToSigned<Floats> whole;
  const Vector scale = all(Tube::time_scale);
  const auto from = hn::ConvertTo(whole, hn::Max(hn::MulAdd(entry, scale, all(-1)), all(0)));
  const auto to = hn::ConvertTo(whole, hn::Min(hn::MulAdd(exit, scale, all(2)), scale));
  return hn::BitCast(Floats(), hn::Or(from, hn::ShiftLeft<16>(to)));
}

template <bool circling>
HWY_INLINE void bound(const Bundle& bundle, Vector margin, std::size_t count, FloatBox* boxes,
                      Tube* tubes) {
  const Floats d;
  Vector point[4], last[4];
  bundle.get(0, point);
  bundle.get(bundle.rows - 1, last);
  const Vector first_time = point[3], duration = hn::Sub(last[3], first_time);
  const Vector rate = hn::IfThenElseZero(hn::Gt(duration, all(1e-20F)), hn::Div(all(1), duration));
  AxisBounds x(point[0], last[0], first_time, rate), y(point[1], last[1], first_time, rate),
      z(point[2], last[2], first_time, rate);
  DistanceBounds distance = {squared(point[0], point[1], point[2])};
  for (std::size_t row = 1; row < bundle.rows; ++row) {
    const Vector before[4] = {point[0], point[1], point[2], point[3]};
    bundle.get(row, point);
    x.include(point[0], point[3]);
    y.include(point[1], point[3]);
    z.include(point[2], point[3]);
    if constexpr (circling) distance.include(before, point);
  }

  const Vector entry = hn::IfThenElseZero(hn::Gt(first_time, all(0)), hn::Min(first_time, all(1)));
  const Vector exit = hn::IfThenElse(hn::Lt(last[3], all(1)), hn::Max(last[3], all(0)), all(1));
  const Vector farthest =
      hn::Add(hn::Sub(hn::Sub(last[3], exit), hn::Sub(first_time, entry)), all(1));
  const Vector radius = hn::Sqrt(squared(x.finish(margin, entry, exit, farthest),
                                         y.finish(margin, entry, exit, farthest),
                                         z.finish(margin, entry, exit, farthest)));
  const Vector whole =
      hn::MulAdd(radius, all(1 + tube_rounding), hn::Add(margin, all(least_radius)));
  Vector low = entry, high = exit;
  if constexpr (circling) distance.finish(margin, low, high);

  HWY_ALIGN float halves[4][lanes][4];
  hn::StoreInterleaved4(x.low, y.low, z.low, low, d, halves[0][0]);
  hn::StoreInterleaved4(x.high, y.high, z.high, high, d, halves[1][0]);
  hn::StoreInterleaved4(x.start, y.start, z.start,
                        hn::IfThenElse(hn::Lt(radius, all(most_radius)), whole, all(HUGE_VALF)), d,
                        halves[2][0]);
  hn::StoreInterleaved4(x.move, y.move, z.move, life_of(entry, exit), d, halves[3][0]);
  const auto assemble = [&](void* record, std::size_t half, std::size_t lane) {
    std::memcpy(record, halves[half][lane], 16);
    std::memcpy(static_cast<char*>(record) + 16, halves[half + 1][lane], 16);
  };
  for (std::size_t lane = 0; lane < count; ++lane) {
    assemble(boxes + lane, 0, lane);
    assemble(tubes + lane, 2, lane);
  }
}

/// The next window starts after `edge`.
std::size_t box_open_tracks(const Tracks& tracks, std::span<Active> actives, double edge,
                            double margin, TrackBoxes& out) {
  const Interval window = out.window;
  const WindowFrame frame(tracks, window, margin);
  const Vertex* const vertices = tracks.vertices.data();
  FloatBox* const boxes = out.boxes.extend(actives.size());
  Span* const spans = out.spans.extend(actives.size());
  Tube* const tubes = out.tubes.extend(actives.size());
  Bundle bundle;
  std::size_t kept = 0;
  std::uint32_t steps = 0;  // Of the track before, which most often has as many.
  for (std::size_t begin = 0; begin < actives.size(); begin += lanes) {
    const std::size_t count = std::min(lanes, actives.size() - begin);
    for (std::size_t i = begin; i < begin + count; ++i) {
      auto [track, first, last] = actives[i];
      while (first < last && vertices[first + 1].time <= window.from) ++first;
      std::uint32_t end = std::min(first + steps, last);
      while (end < last && vertices[end].time < window.to) ++end;
      while (end > first && vertices[end - 1].time >= window.to) --end;
      const bool beyond = vertices[end].time > edge;
      actives[kept] = {track, end - (beyond && end > first), last};
      kept += end < last || beyond;
      spans[i] = {track, first, end};
      steps = end - first;
    }
    bundle.load(frame, tracks.vertices.span(), {spans + begin, count});
    tracks.circling ? bound<true>(bundle, all(frame.margin), count, boxes + begin, tubes + begin)
                    : bound<false>(bundle, all(frame.margin), count, boxes + begin, tubes + begin);
  }
  return kept;
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

std::size_t TrackBoxes::add_without_images(const Metric& metric, const Tracks& tracks,
                                           std::span<Active> actives, Interval time) {
  window = metric.covering(time);
  const std::size_t first = boxes.size();
  const std::size_t kept =
      FLYBY_KERNEL(box_open_tracks)(tracks, actives, time.to, metric.margin[0], *this);
  extend_reach(metric, tracks, first, *this);
  return kept;
}

void TrackBoxes::add(const Metric& metric, const Tracks& tracks, std::span<Active> actives,
                     Interval time) {
  add_without_images(metric, tracks, actives, time);
  add_ghosts(metric, tracks, *this);
}

}  // namespace flyby
#endif
