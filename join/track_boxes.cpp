#include "join/track_boxes.hpp"

#include "motion/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "join/track_boxes.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::CappedTag<double, 4>;
using Vector = hn::Vec<Reals>;

/// Bounds as many of a track's four axes as a vector holds. Returns its last vertex in the window,
/// or its last before it.
HWY_INLINE const Vertex* bound(const Vertex* first, const Vertex* last, Interval window,
                               std::size_t lane, Vector& low, Vector& high) {
  const Reals d;
  const auto load = [&](const Vertex* vertex) HWY_ATTR {
    return hn::Load(d, reinterpret_cast<const double*>(vertex) + lane);
  };
  const auto include_between = [&](const Vertex* vertex, double time) HWY_ATTR {
    const Vector from = load(vertex), to = load(vertex + 1);
    const double fraction = (time - vertex->time) / (vertex[1].time - vertex->time);
    const Vector point = hn::Add(from, hn::Mul(hn::Sub(to, from), hn::Set(d, fraction)));
    const Vector slack =
        hn::Mul(hn::Add(hn::Abs(from), hn::Abs(to)), hn::Set(d, position_rounding));
    low = hn::Min(low, hn::Sub(point, slack));
    high = hn::Max(high, hn::Add(point, slack));
  };
  low = high = load(first);
  if (first->time < window.from) {
    low = hn::Set(d, infinity);
    high = hn::Set(d, -infinity);
    include_between(first, window.from);
  }
  const Vertex* at = first;
  while (at < last && at[1].time <= window.to) {
    low = hn::Min(low, load(++at));
    high = hn::Max(high, load(at));
  }
  if (at < last && at->time < window.to) include_between(at, window.to);
  return at;
}

std::size_t box_open_tracks(const Tracks& tracks, std::span<Active> actives, Interval window,
                            const Quad& margin, FloatBox* boxes, Span* spans) {
  constexpr std::size_t prefetch_distance = 4;
  const Reals d;
  const hn::Rebind<float, Reals> floats;
  const Quad origin = {tracks.origin[0], tracks.origin[1], tracks.origin[2], tracks.time.from};
  const Vertex* const vertices = tracks.vertices.data();
  std::size_t kept = 0;
  const std::size_t usual_count = tracks.vertices_in(window.length());
  for (std::size_t i = 0; i < actives.size(); ++i) {
    const Active& ahead = actives[std::min(i + prefetch_distance, actives.size() - 1)];
    prefetch_vertices(vertices + ahead.first, usual_count);

    Active active = actives[i];
    while (active.first < active.last && vertices[active.first + 1].time <= window.from) {
      ++active.first;
    }
    const Vertex* reached = nullptr;
    for (std::size_t lane = 0; lane < 4; lane += hn::Lanes(d)) {
      Vector low, high;
      reached = bound(vertices + active.first, vertices + active.last, window, lane, low, high);
      const Vector size = hn::Add(hn::Abs(low), hn::Abs(high));
      const Vector slack =
          hn::Add(hn::LoadU(d, &margin[lane]), hn::Mul(size, hn::Set(d, position_rounding)));
      const Vector shift = hn::LoadU(d, &origin[lane]);
      hn::StoreU(hn::DemoteTo(floats, hn::Sub(hn::Sub(low, slack), shift)), floats,
                 &boxes[i].low[lane]);
      hn::StoreU(hn::DemoteTo(floats, hn::Sub(hn::Add(high, slack), shift)), floats,
                 &boxes[i].high[lane]);
    }
    const auto next = static_cast<std::uint32_t>(reached - vertices);
    const bool outlives = next < active.last;
    spans[i] = {active.track, active.first, next + (outlives && reached->time < window.to)};
    actives[kept] = {active.track, next, active.last};
    kept += outlives;
  }
  return kept;
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

namespace {

/// Puts the heights of whole steps in the place of the time.
void box_heights(const Metric& metric, const Tracks& tracks, const Span& span, FloatBox& box) {
  const auto [low, high] =
      std::minmax_element(&tracks.heights[span.first], &tracks.heights[span.last] + 1);
  const double slack = metric.margin[3] + position_rounding * (std::abs(*low) + std::abs(*high));
  box.low[3] = static_cast<float>(*low - slack);
  box.high[3] = static_cast<float>(*high + slack);
}

/// Bounds whole steps, each of which takes the nearest image.
std::size_t box_periodic(const Metric& metric, const Tracks& tracks, const Span& span,
                         LargeArray<FloatBox>& boxes) {
  const auto quad_at = [&](std::uint32_t index) {
    const auto& [position, time] = tracks.vertices[index];
    return Quad{position[0], position[1], position[2],
                metric.vertical ? tracks.heights[index] : time};
  };
  Quad point = quad_at(span.first), low = point, high = point;
  for (std::uint32_t index = span.first + 1; index <= span.last; ++index) {
    const Quad from = quad_at(index - 1), to = quad_at(index);
    for (int axis = 0; axis < 4; ++axis) {
      point[axis] += nearest_image(to[axis] - from[axis], metric.period[axis]);
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    }
  }
  const Quad origin = {tracks.origin[0], tracks.origin[1], tracks.origin[2],
                       metric.vertical ? 0 : tracks.time.from};
  return append_box(low, high, metric.margin, origin, metric.period, boxes);
}

}  // namespace

std::size_t TrackBoxes::add(const Metric& metric, const Tracks& tracks, std::span<Active> actives,
                            Interval window) {
  const std::size_t first = boxes.size();
  const std::size_t kept =
      FLYBY_KERNEL(box_open_tracks)(tracks, actives, window, metric.margin,
                                    boxes.extend(actives.size()), spans.extend(actives.size()));
  if (metric.periodic()) {
    const std::vector<Span> found(spans.begin() + first, spans.end());
    boxes.resize(first);
    spans.resize(first);
    for (const Span& span : found) {
      const std::size_t copies = box_periodic(metric, tracks, span, boxes);
      std::fill_n(spans.extend(copies), copies, span);
    }
  } else if (metric.vertical) {
    for (std::size_t i = first; i < boxes.size(); ++i)
      box_heights(metric, tracks, spans[i], boxes[i]);
  }
  return kept;
}

}  // namespace flyby
#endif
