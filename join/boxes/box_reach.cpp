#include "join/boxes/box_reach.hpp"

#include "motion/interval_arithmetic.hpp"
#include "motion/wgs84.hpp"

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

/// Sweeps a box along each step's velocity, and makes the tube run on for as long. Returns how far
/// geodesics drop below those straight lines.
double box_predictions(const Metric& metric, const Tracks& tracks, const Span& span,
                       Interval window, FloatBox& box, Tube& tube) {
  const double horizon = *metric.query.look_ahead;
  const auto move_between = [&](std::uint32_t from, std::uint32_t to) {
    const Vertex &a = tracks.vertices[from], &b = tracks.vertices[to];
    return from == to ? Position{}
                      : along({}, minus(b.position, a.position), 1 / (b.time - a.time));
  };
  const Position mean = move_between(span.first, span.last);
  std::array<Interval, 4> moves = {only(0), only(0), only(0), only(0)};
  double fastest = 0, spread = 0;  // Squares of speeds.
  for (std::uint32_t i = span.first; i < span.last; ++i) {
    const Position velocity = move_between(i, i + 1), apart = minus(velocity, mean);
    for (int axis = 0; axis < 3; ++axis)
      moves[axis] = hull(moves[axis], only(velocity[axis] * horizon));
    fastest = std::max(fastest, dot(velocity, velocity));
    spread = std::max(spread, dot(apart, apart));
    if (!metric.vertical) continue;
    const double duration = tracks.vertices[i + 1].time - tracks.vertices[i].time;
    moves[3] =
        hull(moves[3], only((tracks.heights[i + 1] - tracks.heights[i]) / duration * horizon));
  }
  for (int axis = 0; axis < 3 + metric.vertical; ++axis) box.move(axis, moves[axis]);

  const double length = window.length() + horizon, share = window.length() / length;
  // The tube was fitted in floats. It turns to the true mean about the middle of its life.
  const double middle = (tube.from + tube.to) / 2.0 / Tube::time_scale;
  for (int axis = 0; axis < 3; ++axis) {
    const double turn = tube.move[axis] - mean[axis] * window.length();
    tube.start[axis] = static_cast<float>(tube.start[axis] + turn * middle);
    tube.move[axis] = static_cast<float>(mean[axis] * length);
    tube.grow(std::abs(turn) * (tube.to - tube.from) / 2 / Tube::time_scale);
  }
  tube.grow(std::sqrt(spread) * horizon + 0x1p-19 * std::sqrt(fastest) * length);
  tube.from = static_cast<std::uint16_t>(tube.from * share);
  tube.to = static_cast<std::uint16_t>(std::min<double>(
      Tube::time_scale, (tube.to - Tube::time_scale) * share + Tube::time_scale + 1));
  const double way = std::sqrt(fastest) * horizon;
  return metric.schema.geographic()
             ? 0.05 + way * (way + longest_chord) / (1.9 * wgs84::least_curvature_radius)
             : 0;
}

}  // namespace

void extend_reach(const Metric& metric, const Tracks& tracks, std::size_t first, TrackBoxes& out) {
  const JoinQuery& query = metric.query;
  const bool strays = query.smooth || query.look_ahead;
  if (!metric.vertical && !strays && !query.largest_radius) return;
  for (std::size_t i = first; i < out.boxes.size(); ++i) {
    const Span& span = out.spans[i];
    FloatBox& box = out.boxes[i];
    if (metric.vertical) box_heights(metric, tracks, span, box);
    double stray =
        query.look_ahead ? box_predictions(metric, tracks, span, out.window, box, out.tubes[i]) : 0;
    for (std::uint32_t k = span.first; k < span.last && query.smooth; ++k) {
      stray = std::max(stray, tracks.bends[k].depth() * (1 + 1e-6));
    }
    if (strays) out.strays.push_back(static_cast<float>(stray * (1 + 1e-6)));
    if (query.smooth && metric.vertical) box.move(3, {-stray, stray});
    const double swell = stray + tracks.radius(span.track);
    for (int axis = 0; axis < 3 + tracks.circling && swell > 0; ++axis)
      box.move(axis, {-swell, swell});
    out.tubes[i].grow(swell);
  }
}

}  // namespace flyby
