#include "join/sweep/pair_sweep.hpp"

#include <bit>

#include "motion/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "join/sweep/pair_sweep.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::CappedTag<double, 4>;
using Vector = hn::Vec<Reals>;

/// One pair's offset at each time when either has a vertex. Between those it changes linearly.
struct Path {
  static constexpr std::size_t capacity = 2 * BufferedTrack::most_vertices + 8;

  std::size_t size;
  double nearest;            ///< The least of `least`.
  Vertex offsets[capacity];  ///< Their fourth lanes mean nothing.
  double times[capacity];
  double squared[capacity];  ///< Of each offset.
  double least[capacity];    ///< From each offset to the next.

  Separation at(std::size_t i) const { return {offsets[i].position, times[i]}; }
};

HWY_INLINE Vector load(const Vertex* vertex, std::size_t lane) {
  return hn::Load(Reals(), reinterpret_cast<const double*>(vertex) + lane);
}

HWY_INLINE void store(Vector value, Vertex* vertex, std::size_t lane) {
  hn::Store(value, Reals(), reinterpret_cast<double*>(vertex) + lane);
}

/// For objects that are sampled together. Returns false if they are not.
HWY_INLINE bool trace_together(const Vertex* a, const Vertex* b, std::size_t size, Path& path) {
  bool together = true;
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t lane = 0; lane < 4; lane += hn::Lanes(Reals())) {
      store(hn::Sub(load(a + i, lane), load(b + i, lane)), &path.offsets[i], lane);
    }
    path.times[i] = a[i].time;
    together &= a[i].time == b[i].time;
  }
  path.size = size;
  return together;
}

/// Leaves out the overlaps that lie wholly outside `near`.
HWY_INLINE void trace_apart(const Vertex* a, const Vertex* b, Interval time, Interval near,
                            Path& path) {
  const Reals d;
  const double skip_to = std::min(std::max(time.from, near.from), time.to);
  for (const Vertex** vertex : {&a, &b}) {
    while ((*vertex)->time < skip_to && (*vertex)[1].time <= skip_to) ++*vertex;
  }
  time.from = std::max(time.from, std::max(a->time, b->time));
  // Past a track's end lies an unrelated vertex, which a fraction of 0 makes harmless.
  const auto fraction = [&](const Vertex* vertex, double now) HWY_ATTR {
    const double duration = std::abs(vertex[1].time - vertex->time);
    const double least = std::numeric_limits<double>::denorm_min();
    return hn::Set(d, (now - vertex->time) / std::max(duration, least));
  };
  const double last = std::min(time.to, near.to);
  std::size_t size = 0;
  for (double now = time.from;;) {
    const Vector a_fraction = fraction(a, now), b_fraction = fraction(b, now);
    for (std::size_t lane = 0; lane < 4; lane += hn::Lanes(d)) {
      const Vector a_start = load(a, lane), b_start = load(b, lane);
      const Vector moved = hn::Sub(hn::Mul(hn::Sub(load(a + 1, lane), a_start), a_fraction),
                                   hn::Mul(hn::Sub(load(b + 1, lane), b_start), b_fraction));
      store(hn::Add(hn::Sub(a_start, b_start), moved), &path.offsets[size], lane);
    }
    path.times[size++] = now;
    if (now >= last) break;
    const double a_next = a[1].time, b_next = b[1].time;
    now = std::min(std::min(a_next, b_next), time.to);
    a += a_next <= now;
    b += b_next <= now;
  }
  path.size = size;
}

struct Vectors {
  Vector x, y, z;
};

HWY_INLINE Vectors load_offsets(const Vertex* first) {
  Vectors offsets;
  Vector unused;
  hn::LoadInterleaved4(Reals(), reinterpret_cast<const double*>(first), offsets.x, offsets.y,
                       offsets.z, unused);
  return offsets;
}

HWY_INLINE Vector dot(const Vectors& a, const Vectors& b) {
  return hn::Add(hn::Add(hn::Mul(a.x, b.x), hn::Mul(a.y, b.y)), hn::Mul(a.z, b.z));
}

/// Lets the path rest at its end, which fills the last vector.
HWY_INLINE void rest_at_end(Path& path) {
  for (std::size_t lane = 0; lane < 4; lane += hn::Lanes(Reals())) {
    const Vector end = load(&path.offsets[path.size - 1], lane);
    for (std::size_t i = 0; i < 4; ++i) store(end, &path.offsets[path.size + i], lane);
  }
  std::fill_n(&path.times[path.size], 4, path.times[path.size - 1]);
}

/// The arithmetic of closest_approach, in its order. Returns whether anything is within reach.
HWY_INLINE bool measure(Path& path, double reach) {
  const Reals d;
  rest_at_end(path);
  // That gives a single instant an overlap.
  path.size = std::max<std::size_t>(path.size, 2);

  Vector nearest = hn::Set(d, infinity);
  for (std::size_t i = 0; i + 1 < path.size; i += hn::Lanes(d)) {
    const Vectors from = load_offsets(&path.offsets[i]), to = load_offsets(&path.offsets[i + 1]);
    const Vectors change = {hn::Sub(to.x, from.x), hn::Sub(to.y, from.y), hn::Sub(to.z, from.z)};
    const Vectors moment = {hn::Sub(hn::Mul(from.y, change.z), hn::Mul(from.z, change.y)),
                            hn::Sub(hn::Mul(from.z, change.x), hn::Mul(from.x, change.z)),
                            hn::Sub(hn::Mul(from.x, change.y), hn::Mul(from.y, change.x))};
    const Vector first = dot(from, from), last = dot(to, to);
    const Vector pace = dot(change, change), closing = hn::Neg(dot(from, change));
    const auto turns = hn::And(hn::Gt(closing, hn::Zero(d)), hn::Lt(closing, pace));
    const Vector between = hn::IfThenElse(turns, hn::Div(dot(moment, moment), pace), first);
    const Vector least = hn::Min(hn::Min(first, last), between);
    hn::StoreU(first, d, &path.squared[i]);
    hn::StoreU(least, d, &path.least[i]);
    nearest = hn::Min(nearest, least);
  }
  const Position& end = path.offsets[path.size - 1].position;
  path.squared[path.size - 1] = flyby::dot(end, end);
  path.nearest = hn::GetLane(hn::MinOfLanes(d, nearest));
  return path.nearest <= reach;
}

void collect(const Path& path, PairResults& results) {
  const Reach& reach = results.reach;
  for (std::size_t i = 0; i + 1 < path.size;) {
    if (path.least[i] > reach.squared) {
      ++i;
      continue;
    }
    // Of overlaps that are within reach from end to end, only the closest needs solving.
    std::size_t end = i, closest = i;
    double least = infinity;
    if (path.squared[i] <= reach.squared) {
      for (; end + 1 < path.size && path.squared[end + 1] <= reach.squared; ++end) {
        closest = path.least[end] < least ? end : closest;
        least = std::min(least, path.least[end]);
      }
    }
    if (auto approach = closest_approach(path.at(closest), path.at(closest + 1), reach)) {
      if (end > i) *approach = {path.times[i], path.times[end], approach->time, approach->squared};
      results.add(*approach);
    }
    i = std::max(end, i + 1);
  }
}

/// Solves only the overlap that is closest.
void collect_closest(const Path& path, PairResults& results) {
  std::size_t best = 0;
  while (path.least[best] > path.nearest) ++best;
  if (const auto approach = closest_approach(path.at(best), path.at(best + 1), results.reach))
    results.add(*approach);
}

/// The times at which two tubes touch, or from which that lies within the horizon, widened for the
/// rounding of times.
HWY_INLINE Interval near_time(const TrackBoxes& boxes, IndexPair pair, double horizon) {
  const Interval share = TubePair(boxes.tubes[pair.a], boxes.tubes[pair.b]).when();
  const double from = boxes.window.from, length = boxes.window.length() + horizon;
  const double rounding = 0x1p-50 * (std::abs(from) + std::abs(from + length));
  return {from + share.from * length - horizon - rounding, from + share.to * length + rounding};
}

/// Makes it the path to another image. False if the box turns between the path's times.
bool shift_path(const Metric& metric, const Images& images, Path& path) {
  const auto frames = metric.space.frames_within({path.times[0], path.times[path.size - 1]});
  auto frame = frames.begin();
  Quad shift = metric.quad_of(metric.space.shift(images, path.times[0]));
  for (std::size_t i = 0; i < path.size; ++i) {
    if (frame != frames.end() && frame->time == path.times[i]) {
      shift = metric.quad_of(combine(*frame++, images));
    } else if (i > 0 && metric.space.changes()) {
      shift = metric.quad_of(metric.space.shift(images, path.times[i]));
    }
    for (int axis = 0; axis < 3; ++axis) path.offsets[i].position[axis] += shift[axis];
  }
  return frame == frames.end();
}

/// Lets `least` cover what is foreseen from each overlap. It is a bound, and not exact.
void foresee(double horizon, double size_of_places, Path& path) {
  const Reals d;
  const std::size_t size = path.size;
  rest_at_end(path);
  for (std::size_t i = 0; i + 1 < size; i += hn::Lanes(d)) {
    const Vectors from = load_offsets(&path.offsets[i]), to = load_offsets(&path.offsets[i + 1]);
    const Vectors change = {hn::Sub(to.x, from.x), hn::Sub(to.y, from.y), hn::Sub(to.z, from.z)};
    const Vector length = hn::Sub(hn::LoadU(d, &path.times[i + 1]), hn::LoadU(d, &path.times[i]));
    const Vector reach = hn::Add(hn::Set(d, 1), hn::Div(hn::Set(d, horizon), length));
    const Vector free =
        hn::Div(hn::Neg(dot(from, change)), hn::Add(dot(change, change), hn::Set(d, 1e-300)));
    const Vector part = hn::Min(hn::Max(free, hn::Zero(d)), reach);
    const Vectors nearest = {hn::Add(from.x, hn::Mul(change.x, part)),
                             hn::Add(from.y, hn::Mul(change.y, part)),
                             hn::Add(from.z, hn::Mul(change.z, part))};
    const Vector apart = hn::Add(hn::Add(hn::Abs(from.x), hn::Abs(from.y)), hn::Abs(from.z));
    const Vector rounding =
        hn::Mul(hn::Add(apart, hn::Set(d, size_of_places)), hn::Set(d, 0x1p-48));
    const Vector least = hn::Sub(hn::Sqrt(dot(nearest, nearest)), hn::Mul(rounding, reach));
    hn::StoreU(dot(from, from), d, &path.squared[i]);
    hn::StoreU(hn::IfThenElseZero(hn::Gt(least, hn::Zero(d)), hn::Mul(least, least)), d,
               &path.least[i]);
  }
  const Position& end = path.offsets[size - 1].position;
  path.squared[size - 1] = flyby::dot(end, end);
}

/// For what the vector kernel only narrows down: solves the overlaps that come within `reach`.
void walk_near(const Path& path, double reach, PairWalk& walk) {
  for (std::size_t i = 0, end = 0; i + 1 < path.size; i = end + 1) {
    for (end = i; end + 1 < path.size && path.least[end] <= reach * reach * (1 + 1e-9);) ++end;
    if (end > i) walk.walk({path.times[i], path.times[end]});
  }
}

/// The same for predictions. While two are within reach, their conflict lasts whatever is foreseen,
/// so only the overlaps that could foresee the least distance need solving.
void walk_conflicts(Path& path, double reach, double strays, PairWalk& walk) {
  for (std::size_t i = 0, end = 0; i + 1 < path.size; i = end + 1) {
    for (end = i; end + 1 < path.size && walk.reaches(path.squared[end]) &&
                  walk.reaches(path.squared[end + 1]);)
      ++end;
    if (end < i + 2) continue;
    const std::size_t best = std::min_element(&path.least[i], &path.least[end]) - path.least;
    walk.walk({path.times[best], path.times[best + 1]});
    const double farthest = walk.cover({path.times[i], path.times[end]}) + strays;
    for (std::size_t k = i; k < end; ++k) {
      if (k == best || path.least[k] > farthest * farthest * (1 + 1e-9)) path.least[k] = infinity;
    }
  }
  walk_near(path, reach, walk);
}

/// The part of a span that covers `near`.
HWY_INLINE Span narrowed(const Tracks& tracks, Span span, Interval near) {
  if (near.from == -infinity) return span;
  const Vertex* const vertices = tracks.vertices.data();
  std::uint32_t first =
      std::clamp(likely_vertex(tracks.tracks[span.track], near.from), span.first, span.last);
  while (first > span.first && vertices[first].time > near.from) --first;
  while (first < span.last && vertices[first + 1].time <= near.from) ++first;
  std::uint32_t last = vertices[span.last].time <= near.to ? span.last : first;
  while (last < span.last && vertices[last].time < near.to) ++last;
  return {span.track, first, last};
}

/// Returns the number of overlaps.
HWY_INLINE std::uint64_t sweep_pair(const Metric& metric, const Tracks& tracks,
                                    const TrackBoxes& boxes, const Lead& lead, Path& path,
                                    LargeArray<Fragment>& fragments) {
  const JoinQuery& query = metric.query;
  const IndexPair pair = lead.boxes;
  const Span a = narrowed(tracks, boxes.spans[pair.a], lead.near),
             b = narrowed(tracks, boxes.spans[pair.b], lead.near);
  const BufferedTrack &a_track = tracks.tracks[a.track], &b_track = tracks.tracks[b.track];
  const Vertex* const vertices = tracks.vertices.data();
  const Interval a_time = {vertices[a.first].time, vertices[a.last].time};
  const Interval b_time = {vertices[b.first].time, vertices[b.last].time};
  Interval time = a_time.intersection(b_time).intersection(query.clip);
  if (metric.clipped) time = time.intersection(a_track.time).intersection(b_track.time);
  if (time.empty()) return 0;
  const auto walk = [&] { return PairWalk(metric, tracks, {a.track, b.track}, fragments); };

  const bool periodic = !boxes.images.empty();
  const Images images = periodic ? minus(boxes.images[pair.a], boxes.images[pair.b]) : Images{};
  if (periodic && (a_track.wraps || b_track.wraps || std::isnan(images[0]) || query.look_ahead))
    return walk().walk(time);
  if (a.last - a.first != b.last - b.first || a_time != time || b_time != time ||
      !trace_together(vertices + a.first, vertices + b.first, a.last - a.first + 1, path)) {
    trace_apart(vertices + a.first, vertices + b.first, time,
                lead.near.from != -infinity ? lead.near
                                            : near_time(boxes, pair, query.look_ahead.value_or(0)),
                path);
  }
  if (images != Images{} && !shift_path(metric, images, path)) return walk().walk(time);

  const double radii = query.largest_radius ? tracks.radius(a.track) + tracks.radius(b.track) : 0;
  const double strays =
      boxes.strays.empty() ? 0 : double{boxes.strays[pair.a]} + boxes.strays[pair.b];
  const double reach = query.within + radii + strays;
  if (query.look_ahead) {
    const Position& place = vertices[a.first].position;
    foresee(*query.look_ahead, std::abs(place[0]) + std::abs(place[1]) + std::abs(place[2]) + reach,
            path);
    PairWalk whole = walk();
    metric.vertical ? walk_near(path, reach, whole) : walk_conflicts(path, reach, strays, whole);
    const bool at_an_end =
        a_track.ends || b_track.ends || metric.clipped || time.to == query.clip.to;
    if (at_an_end || path.size == 1) whole.walk({time.to, time.to});
  } else if (!measure(path, reach * reach * (1 + 1e-9))) {
    return path.size - 1;
  } else if (metric.vertical || query.smooth) {
    PairWalk whole = walk();
    walk_near(path, reach, whole);
  } else {
    PairResults results(metric, {a.track, b.track}, radii, fragments);
    query.closest_only ? collect_closest(path, results) : collect(path, results);
  }
  return path.size - 1;
}

std::uint64_t sweep_batch(const Metric& metric, const Tracks& tracks, const TrackBoxes& boxes,
                          std::span<const Lead> leads, LargeArray<Fragment>& fragments) {
  constexpr std::size_t prefetch_distance = 3;
  const Vertex* const vertices = tracks.vertices.data();
  const Span* const spans = boxes.spans.data();
  Path path;
  std::uint64_t overlaps = 0;
  const bool self = metric.query.self();
  for (std::size_t i = 0; i < leads.size(); ++i) {
    const auto ahead = [&](std::size_t stage) {
      return &leads[std::min(i + stage * prefetch_distance, leads.size() - 1)];
    };
    for (const auto side : {&IndexPair::a, &IndexPair::b}) {
      __builtin_prefetch(&spans[ahead(3)->boxes.*side]);
      __builtin_prefetch(&tracks.tracks[spans[ahead(2)->boxes.*side].track]);
      if (!boxes.images.empty()) __builtin_prefetch(&boxes.images[ahead(2)->boxes.*side]);
      const Span& span = spans[ahead(1)->boxes.*side];
      const double from = ahead(1)->near.from;
      prefetch_vertices(
          vertices +
              (from == -infinity ? span.first : likely_vertex(tracks.tracks[span.track], from)),
          4);
      __builtin_prefetch(vertices + span.last);
    }
    const Span &a = spans[leads[i].boxes.a], &b = spans[leads[i].boxes.b];
    if (self && tracks.same_id(tracks.tracks[a.track], tracks.tracks[b.track])) continue;
    overlaps += sweep_pair(metric, tracks, boxes, leads[i], path, fragments);
  }
  return overlaps;
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

std::uint64_t sweep_pairs(const Metric& metric, const Tracks& tracks, const TrackBoxes& boxes,
                          std::span<const Lead> leads, LargeArray<Fragment>& fragments) {
  return FLYBY_KERNEL(sweep_batch)(metric, tracks, boxes, leads, fragments);
}

}  // namespace flyby
#endif
