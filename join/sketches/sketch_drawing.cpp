#include "join/sketches/sketch.hpp"
#include "motion/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "join/sketches/sketch_drawing.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, Sketch::Block::sections>;
using Vector = hn::Vec<Floats>;

/// Three axes, and the time in sections. Highway has no such vector on every processor.
using Event = float __attribute__((vector_size(16)));

/// More than the relative error of a place or a time.
constexpr float float_rounding = 0x1p-22F;
/// Outside these limits, a float's square would vanish or overflow.
constexpr float least_stray = 1e-17F, most_rounding = 1e10F;

HWY_INLINE Vector all(float value) { return hn::Set(Floats(), value); }
HWY_INLINE Event larger(Event a, Event b) { return a > b ? a : b; }
HWY_INLINE Event magnitude(Event a) { return larger(a, -a); }

class Draft {
 public:
  explicit Draft(const SketchFrame& frame)
      : frame_(frame), knots_(frame.knots), scale_{1, 1, 1, frame.knots.rate} {}

  /// Meanwhile it fetches the vertices of a span that is due later.
  HWY_INLINE void draw(Sketch& sketch, const Span& later) {
    const Span& span = frame_.boxes.spans[sketch.box];
    const Interval life =
        frame_.tracks.tracks[span.track].time.intersection(frame_.metric.query.clip);
    life_ = {knots_.place_of(life.from), knots_.place_of(life.to)};
    first_ = std::clamp(knots_.before(life_.from), 0, knots_.sections - 1);
    last_ = std::min(knots_.before(life_.to), knots_.sections - 1);
    sketch.drawn = 0;
    if (first_ > last_) return;

    const Images images = frame_.boxes.images.empty() ? Images{} : frame_.boxes.images[sketch.box];
    const int steps = static_cast<int>(span.last - span.first);
    rounding_ = read(&frame_.tracks.vertices[span.first], steps, images, later);
    const bool on_knots = steps == knots_.sections && lie_on_knots();
    Event* const places = on_knots ? vertices_ + 1 : places_;
    if (!on_knots) interpolate(steps);
    if (images != Images{} && frame_.metric.space.changes()) follow_box(images, places);
    for (int block = first_ / Sketch::Block::sections; block <= last_ / Sketch::Block::sections;
         ++block) {
      write(places, on_knots, block * Sketch::Block::sections, sketch.blocks[block]);
      sketch.drawn |= 1U << block;
    }
  }

 private:
  /// Takes the image that it has at the first knot. Returns more than the error of using floats.
  HWY_INLINE float read(const Vertex* vertices, int steps, const Images& images,
                        const Span& later) {
    const hn::CappedTag<double, 4> d;
    const hn::Rebind<float, decltype(d)> floats;
    Position from = frame_.tracks.origin;
    if (images != Images{}) from = minus(from, combine(knots_.boxes[0], images));
    HWY_ALIGN const Quad origin = {from[0], from[1], from[2], knots_.start};
    for (std::size_t part = 0; part < 4; part += hn::Lanes(d)) {
      const auto zero = hn::Load(d, &origin[part]), scale = hn::LoadU(d, &scale_[part]);
      for (int i = 0; i <= steps; ++i) {
        __builtin_prefetch(&frame_.tracks.vertices[std::min(later.first + i, later.last)]);
        const auto value = hn::Load(d, reinterpret_cast<const double*>(vertices + i) + part);
        hn::Store(hn::DemoteTo(floats, hn::Mul(hn::Sub(value, zero), scale)), floats,
                  reinterpret_cast<float*>(&vertices_[i + 1]) + part);
      }
    }
    Event low = vertices_[1], high = low;
    for (int i = 2; i <= steps + 1; ++i) {
      low = low < vertices_[i] ? low : vertices_[i];
      high = larger(high, vertices_[i]);
    }
    const Event errors =
        larger(high, -low) * float_rounding + (high - low) * (4 * Sketch::rounding);
    const double size = std::abs(from[0]) + std::abs(from[1]) + std::abs(from[2]);
    return errors[0] + errors[1] + errors[2] + least_stray +
           static_cast<float>(std::min(1e30, 4 * position_rounding * size));
  }

  HWY_INLINE bool lie_on_knots() const {
    Event off = {}, knot = {};
    for (int i = 0; i <= knots_.sections; ++i, knot += 1)
      off = larger(off, magnitude(vertices_[i + 1] - knot));
    return off[3] <= 0x1p-20F;
  }

  /// Before its first vertex and after its last, the track is taken to stand still.
  HWY_INLINE void interpolate(int steps) {
    const int first_knot = first_, last_knot = last_ + 1;
    std::array<std::uint8_t, Knots::most_sections + 3> latest = {};
    std::array<int, BufferedTrack::most_vertices + 1> next_knots;
    Event slopes[BufferedTrack::most_vertices + 1], steepest = {};
    vertices_[0] = vertices_[1];
    slopes[0] = slopes[steps + 1] = Event{};
    for (int i = 1; i <= steps; ++i) {
      const Event step = vertices_[i + 1] - vertices_[i];
      slopes[i] = step / std::max(step[3], 1e-30F);
      steepest = larger(steepest, magnitude(slopes[i]));
    }
    for (int i = 1; i <= steps + 1; ++i) {
      const float time = std::min(std::max(static_cast<float>(first_knot - 1), vertices_[i][3]),
                                  static_cast<float>(last_knot));
      next_knots[i] = static_cast<int>(time + 1);
      latest[next_knots[i]] = static_cast<std::uint8_t>(i);
    }
    int step = 0;
    for (int knot = first_knot; knot <= last_knot; ++knot) {
      step = std::max<int>(step, latest[knot]);
      places_[knot] =
          vertices_[step] + slopes[step] * (static_cast<float>(knot) - vertices_[step][3]);
      strays_[knot + 1] = Event{};
    }
    for (int i = 1; i <= steps + 1; ++i) {
      const int next = next_knots[i];
      const Event &before = places_[std::max(next - 1, 0)], &after = places_[next];
      const Event line = after + (before - after) * (static_cast<float>(next) - vertices_[i][3]);
      strays_[next] = larger(strays_[next], magnitude(vertices_[i] - line));
    }
    const float farthest =
        std::max(-vertices_[1][3], 0.0F) + std::max(vertices_[steps + 1][3], 0.0F) + 1;
    rounding_ += (steepest[0] + steepest[1] + steepest[2]) * farthest * (2 * float_rounding);
  }

  void follow_box(const Images& images, Event* places) {
    const Position start = combine(knots_.boxes[0], images);
    double farthest = 0, stray = 0;
    for (int knot = first_; knot <= last_ + 1; ++knot) {
      const Position change = minus(combine(knots_.boxes[knot], images), start);
      for (int axis = 0; axis < 3; ++axis) places[knot][axis] += static_cast<float>(change[axis]);
      farthest = std::max(farthest, dot(change, change));
    }
    for (int i = 0; i < 3; ++i) stray += std::abs(images[i]) * knots_.box_strays[i];
    rounding_ += static_cast<float>(stray * (1 + Sketch::rounding) +
                                    8 * Sketch::rounding * std::sqrt(farthest));
  }

  HWY_INLINE void write(const Event* places, bool on_knots, int first, Sketch::Block& block) const {
    const Floats d;
    const auto sound = hn::Lt(all(rounding_), all(most_rounding));
    const auto get = [&](const Event* events, Vector(&axes)[3]) HWY_ATTR {
      Vector unused;
      hn::LoadInterleaved4(d, reinterpret_cast<const float*>(events), axes[0], axes[1], axes[2],
                           unused);
    };
    for (int i = 0; i < Sketch::Block::sections; i += hn::Lanes(d)) {
      const Vector start = hn::Add(hn::Iota(d, 0), all(static_cast<float>(first + i)));
      const auto begun = hn::Ge(start, all(static_cast<float>(first_)));
      const Vector last = all(static_cast<float>(last_));
      const auto placed = hn::And(hn::And(sound, begun), hn::Le(start, hn::Add(last, all(1))));
      Vector axes[3], stray = all(rounding_);
      get(places + first + i, axes);
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis)
        hn::StoreU(hn::IfThenElseZero(placed, axes[axis]), d, &block.places[axis][i]);
      if (!on_knots) {
        get(strays_ + first + i + 1, axes);
        const Vector squared =
            hn::MulAdd(axes[0], axes[0], hn::MulAdd(axes[1], axes[1], hn::Mul(axes[2], axes[2])));
        stray = hn::MulAdd(hn::Sqrt(squared), all(1 + Sketch::rounding), stray);
      }
      stray = hn::IfThenElse(sound, stray, all(1e38F));
      const auto lives = hn::And(begun, hn::Le(start, last));
      const Vector whole_from = all(static_cast<float>(first_ + (first_ < life_.from)));
      const Vector whole_to = all(static_cast<float>(last_ - (last_ + 1 > life_.to)));
      const auto lasts = hn::And(hn::Ge(start, whole_from), hn::Le(start, whole_to));
      hn::Store(hn::IfThenElse(lives, stray, all(-HUGE_VALF)), d, &block.below[i]);
      hn::Store(hn::IfThenElse(lasts, stray, all(HUGE_VALF)), d, &block.above[i]);
    }
    const int end = first + Sketch::Block::sections;
    const Event place = rounding_ < most_rounding ? places[std::min(end, last_ + 1)] : Event{};
    for (int axis = 0; axis < 3; ++axis) block.places[axis].back() = place[axis];
  }

  const SketchFrame& frame_;
  const Knots& knots_;
  Quad scale_;
  Interval life_;             ///< In sections.
  int first_ = 0, last_ = 0;  ///< Those in which the track takes part.
  float rounding_ = 0;
  Event vertices_[BufferedTrack::most_vertices + 1] = {};  ///< From 1 on.
  Event places_[Knots::most_sections + 2] = {};
  Event strays_[Knots::most_sections + 2] = {};  ///< In the section before each knot.
};

void draw_all(const SketchFrame& frame, std::span<Sketch* const> sketches) {
  constexpr std::size_t prefetch_distance = 2;
  Draft draft(frame);
  for (const Sketch* sketch : sketches) {
    __builtin_prefetch(&frame.tracks.tracks[frame.boxes.spans[sketch->box].track]);
    if (!frame.boxes.images.empty()) __builtin_prefetch(&frame.boxes.images[sketch->box]);
  }
  for (std::size_t i = 0; i < sketches.size(); ++i) {
    const Sketch* const later = sketches[std::min(i + prefetch_distance, sketches.size() - 1)];
    draft.draw(*sketches[i], frame.boxes.spans[later->box]);
  }
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

void draw_sketches(const SketchFrame& frame, std::span<Sketch* const> sketches) {
  if (!sketches.empty()) FLYBY_KERNEL(draw_all)(frame, sketches);
}

}  // namespace flyby
#endif
