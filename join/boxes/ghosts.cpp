#include "join/boxes/box_reach.hpp"
#include "motion/interval_arithmetic.hpp"

namespace flyby {
namespace {

using Matrix = std::array<Position, 3>;  // Rows.

Position magnitudes(const Position& vector) {
  return {std::abs(vector[0]), std::abs(vector[1]), std::abs(vector[2])};
}

Position times(const Matrix& matrix, const Position& vector) {
  return {dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)};
}

/// The periodic box in the middle of a window, and bounds on how it differs at other times.
struct WindowCell {
  WindowCell(const PeriodicSpace& space, Interval time)
      : box(space.at(time.from / 2 + time.to / 2)), fractions(box) {
    if (!space.changes()) return;
    Matrix skew = {};
    const auto include = [&](const PeriodicBox& other) {
      for (int vector = 0; vector < 3; ++vector) {
        const Position change = minus(other.vectors[vector], box.vectors[vector]);
        for (int row = 0; row < 3; ++row) {
          drift[row][vector] = std::max(drift[row][vector], std::abs(change[row]));
          skew[row][vector] = std::max(skew[row][vector], std::abs(fractions.of(change)[row]));
        }
      }
    };
    include(space.at(time.from));
    include(space.at(time.to));
    for (const PeriodicBox& frame : space.frames_within(time)) include(frame);
    // True fractions f and those here, g, differ by at most skew |f|, and so by this series of |g|.
    constexpr int terms = 24;
    for (int column = 0; column < 3; ++column) {
      Position term = {skew[0][column], skew[1][column], skew[2][column]};
      for (int i = 0; i < terms; ++i, term = times(skew, term)) {
        for (int row = 0; row < 3; ++row) blur[row][column] += term[row] * 1.01;
      }
      wild = wild || !(term[0] + term[1] + term[2] < 1e-4);
    }
  }

  PeriodicBox box;
  Fractions fractions;
  Matrix drift = {};  ///< How far each vector's end moves along each axis.
  Matrix blur = {};
  bool wild = false;  ///< It changes too much for those to say anything.
};

/// Holds boxes that need no image, if the periodic box is upright and fixed. `origin` is the
/// buffer's, from the corner of that.
FloatBox interior_of(const Metric& metric, const Position& origin,
                     const std::array<int, 3>& lanes) {
  if (!metric.space.plain()) return {{NAN}};
  FloatBox box = {{-HUGE_VALF, -HUGE_VALF, -HUGE_VALF, -HUGE_VALF},
                  {HUGE_VALF, HUGE_VALF, HUGE_VALF, HUGE_VALF}};
  for (int axis = 0; axis < 3; ++axis) {
    const double side = metric.schema.period[axis],
                 slack = 0x1p-19 * (side + std::abs(origin[axis]));
    if (side == 0) continue;
    box.low[lanes[axis]] = slack < 1e30 ? static_cast<float>(slack - origin[axis]) : NAN;
    box.high[lanes[axis]] = slack < 1e30 ? static_cast<float>(side - slack - origin[axis]) : NAN;
  }
  return box;
}

}  // namespace

void add_ghosts(const Metric& metric, const Tracks& tracks, TrackBoxes& out) {
  const std::size_t first = out.images.size();
  if (!metric.space.periodic() || first == out.boxes.size()) return;
  constexpr double most_copies = 125;
  const WindowCell cell(metric.space,
                        {out.window.from, out.window.to + metric.query.look_ahead.value_or(0)});
  const std::array<int, 3> lanes = {0, 1, metric.flat() ? 3 : 2};
  const Position origin =
      minus(metric.flat() ? Position{tracks.origin[0], tracks.origin[1], 0} : tracks.origin,
            cell.box.origin);
  const std::size_t end = out.boxes.size();
  std::fill_n(out.images.extend(end - first), end - first, Images{});
  std::fill_n(out.copied.extend(end - first), end - first, 0);
  const FloatBox interior = interior_of(metric, origin, lanes);
  for (std::size_t i = first; i < end; ++i) {
    const FloatBox box = out.boxes[i];
    if (interior.holds(box)) continue;
    const Tube tube = out.tubes[i];
    Position middle, half;
    for (int axis = 0; axis < 3; ++axis) {
      const double low = box.low[lanes[axis]], high = box.high[lanes[axis]];
      middle[axis] = origin[axis] + (low + high) / 2;
      half[axis] = (high - low) / 2 + 0x1p-22 * (std::abs(low) + std::abs(high)) +
                   position_rounding * std::abs(origin[axis]);
    }
    const Position centre = cell.fractions.of(middle);
    Position reach;
    for (int axis = 0; axis < 3; ++axis)
      reach[axis] = dot(magnitudes(cell.fractions.rows[axis]), half);
    reach = along(reach, times(cell.blur, along(magnitudes(centre), reach, 1)), 1);
    Images home, count;
    for (int axis = 0; axis < 3; ++axis) {
      home[axis] = 0 - std::floor(centre[axis] - reach[axis]);
      count[axis] = std::floor(centre[axis] + reach[axis] + home[axis]) + 1;
    }
    if (home == Images{} && count == Images{1, 1, 1} && !cell.wild) continue;
    if (cell.wild || !(count[0] * count[1] * count[2] <= most_copies)) {
      // It meets everything, and leaves the images to the walk.
      for (const int lane : lanes) out.boxes[i].move(lane, {});
      out.tubes[i].radius = HUGE_VALF;
      out.images[i] = {NAN, NAN, NAN};
      continue;
    }
    for (int copy = 0; copy < count[0] * count[1] * count[2]; ++copy) {
      Images images = home;
      unsigned copied = 0;
      for (int axis = 0, rest = copy; axis < 3; rest /= static_cast<int>(count[axis++])) {
        const int turns = rest % static_cast<int>(count[axis]);
        images[axis] -= turns;
        copied |= unsigned{turns > 0} << axis;
      }
      const std::size_t at = copy == 0 ? i : out.boxes.size();
      if (copy > 0) {
        out.boxes.push_back(box);
        out.tubes.push_back(tube);
        out.spans.push_back(Span(out.spans[i]));
        if (!out.strays.empty()) out.strays.push_back(float{out.strays[i]});
        out.images.extend(1);
        out.copied.extend(1);
      }
      out.images[at] = images;
      out.copied[at] = static_cast<std::uint8_t>(copied);
      const Position shift = combine(cell.box, images),
                     drift = times(cell.drift, magnitudes(images));
      for (int axis = 0; axis < 3; ++axis) {
        out.boxes[at].move(lanes[axis], widened(only(shift[axis]), drift[axis]));
        if (lanes[axis] == 3) continue;
        out.tubes[at].start[axis] = static_cast<float>(tube.start[axis] + shift[axis]);
        out.tubes[at].grow(drift[axis] + 0x1p-20 * std::abs(shift[axis]));
      }
    }
  }
}

}  // namespace flyby
