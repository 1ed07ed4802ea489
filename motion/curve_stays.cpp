#include "motion/curve_stays.hpp"

#include <array>
#include <numbers>

namespace flyby {
namespace {

using std::numbers::pi;

Coefficients axis_of(Coefficients curve, const Region& region, std::size_t axis) {
  const std::size_t terms = curve.size() / region.dimensions();
  return curve.subspan(axis * terms, terms);
}

bool is_straight(Coefficients curve, std::size_t terms) {
  for (std::size_t i = 0; i < curve.size(); ++i) {
    if (i % terms >= 2 && curve[i] != 0) return false;
  }
  return true;
}

struct Line {
  Coefficients curve;
  std::size_t terms;

  double start(std::size_t axis) const { return curve[axis * terms]; }
  double speed(std::size_t axis) const { return terms > 1 ? curve[axis * terms + 1] : 0; }
};

Interval line_in_box(const Line& line, const Region& region) {
  Interval time;
  for (std::size_t axis = 0; axis < region.box.size(); ++axis) {
    const Interval side = region.box[axis];
    const double start = line.start(axis), speed = line.speed(axis);
    if (speed == 0 && !side.contains(start)) return no_interval;
    if (speed == 0) continue;
    time =
        time.intersection(hull(only((side.from - start) / speed), only((side.to - start) / speed)));
  }
  return time;
}

Interval line_in_ball(const Line& line, const Region& region) {
  // Time is scaled by a power of two, so that no speed's square overflows or vanishes.
  const std::size_t axes = region.centre.size();
  double fastest = 0;
  for (std::size_t i = 0; i < axes; ++i) fastest = std::max(fastest, std::abs(line.speed(i)));
  const int scale = fastest > 0 ? std::ilogb(fastest) : 0;
  const auto speed = [&](std::size_t i) { return std::scalbn(line.speed(i), -scale); };

  double square = 0, along = 0, miss = 0;
  for (std::size_t i = 0; i < axes; ++i) {
    square += speed(i) * speed(i);
    along += speed(i) * (region.centre[i] - line.start(i));
  }
  const double closest = square > 0 ? along / square : 0;
  for (std::size_t i = 0; i < axes; ++i) {
    miss = std::hypot(miss, line.start(i) - region.centre[i] + speed(i) * closest);
  }
  if (!(miss <= region.radius)) return no_interval;
  if (square == 0) return {};
  const double half = std::sqrt((region.radius - miss) * (region.radius + miss) / square);
  return {std::scalbn(closest - half, -scale), std::scalbn(closest + half, -scale)};
}

Intervals line_stays(const Line& line, const Region& region, Interval time) {
  Interval stay = region.is_ball() ? line_in_ball(line, region) : line_in_box(line, region);
  stay = stay.intersection(time);
  // An end of the range that is on the boundary is inside, however the division rounded.
  std::vector<double> position(region.dimensions());
  for (const double end : {time.from, time.to}) {
    if (std::isinf(end) || stay.contains(end)) continue;
    for (std::size_t i = 0; i < position.size(); ++i) {
      position[i] = line.start(i) + line.speed(i) * end;
    }
    if (region.contains(position)) stay = stay.empty() ? only(end) : hull(stay, only(end));
  }
  return stay.empty() ? Intervals{} : Intervals{stay};
}

/// The part of `time` beyond which an axis that moves has left the region for good.
Interval while_near(Coefficients curve, const Region& region, Interval time) {
  for (std::size_t axis = 0; axis < region.dimensions(); ++axis) {
    const Coefficients c = axis_of(curve, region, axis);
    if (std::all_of(c.begin() + 1, c.end(), [](double x) { return x == 0; })) continue;
    std::vector<double> to_edge(c.begin(), c.end());
    to_edge[0] = std::abs(c[0]) + magnitude(region.side(axis));
    const double reach = std::min(2 * root_bound(to_edge), 1e300);
    time = time.intersection({-reach, reach});
  }
  return time;
}

/// `value` gives an axis at a time, and `breaks` the times between which it is monotone.
template <class Value, class Breaks>
Intervals box_stays(const Region& region, Interval time, const Value& value, const Breaks& breaks) {
  Intervals stays = {time};
  for (std::size_t axis = 0; axis < region.box.size() && !stays.empty(); ++axis) {
    const Interval side = region.box[axis];
    const std::vector<double> times = breaks(axis, Interval{stays.front().from, stays.back().to});
    stays = intersection(
        stays, where_nonpositive([&](double t) { return side.from - value(axis, t); }, times));
    stays = intersection(
        stays, where_nonpositive([&](double t) { return value(axis, t) - side.to; }, times));
  }
  return stays;
}

/// The expanded square of the distance cancels badly, so it only supplies the breaks.
template <class Value>
Intervals ball_stays(const Region& region, const Value& value, std::span<const double> breaks) {
  std::vector<double> position(region.dimensions());
  const auto excess = [&](double t) {
    for (std::size_t axis = 0; axis < position.size(); ++axis) position[axis] = value(axis, t);
    return euclidean_distance(region.centre, position) - region.radius;
  };
  return where_nonpositive(excess, breaks);
}

/// The ends of `time`, and every time between at which omega t is one of the sorted phases, which
/// span less than one turn.
std::vector<double> repeated(std::span<const double> phases, double omega, Interval time) {
  if (omega < 0) {
    std::vector<double> mirrored(phases.rbegin(), phases.rend());
    for (double& phase : mirrored) phase = -phase;
    return repeated(mirrored, -omega, time);
  }
  std::vector<double> breaks = {time.from};
  const double first = std::floor(omega * time.from / (2 * pi)) - 1;
  const int turns = static_cast<int>(omega * time.length() / (2 * pi)) + 4;
  for (int turn = 0; turn < turns; ++turn) {
    for (const double phase : phases) {
      const double t = (phase + 2 * pi * (first + turn)) / omega;
      if (t > breaks.back() && t < time.to) breaks.push_back(t);
    }
  }
  breaks.push_back(time.to);
  return breaks;
}

/// Phases that include every extremum of an ellipse's distance from the region's centre.
std::vector<double> distance_extrema(Coefficients curve, const Region& region) {
  // Half the slope of the squared distance is p cos + q sin + r cos 2x + s sin 2x.
  double p = 0, q = 0, r = 0, s = 0;
  for (std::size_t axis = 0; axis < region.dimensions(); ++axis) {
    const Coefficients c = axis_of(curve, region, axis);
    p += (c[0] - region.centre[axis]) * c[2];
    q -= (c[0] - region.centre[axis]) * c[1];
    r += c[1] * c[2];
    s += (c[2] * c[2] - c[1] * c[1]) / 2;
  }
  // On each half turn that is a quartic in tan(x / 2). The second half flips p and q.
  std::vector<double> phases;
  for (const double middle : {0.0, pi}) {
    const std::array quartic = {p + r, 2 * q + 4 * s, -6 * r, 2 * q - 4 * s, r - p};
    phases.push_back(middle - pi / 2);
    for (const double z : sign_changes(quartic, {-1, 1})) {
      phases.push_back(middle + 2 * std::atan(z));
    }
    p = -p;
    q = -q;
  }
  return phases;
}

}  // namespace

std::vector<double> polynomial_distance_breaks(Coefficients curve, const Region& ball,
                                               Interval time) {
  const bool straight = is_straight(curve, curve.size() / ball.dimensions());
  const double middle = straight ? 0 : time.from / 2 + time.to / 2;
  std::vector<double> square;
  for (std::size_t axis = 0; axis < ball.dimensions(); ++axis) {
    const Coefficients original = axis_of(curve, ball, axis);
    std::vector<double> c(original.begin(), original.end());
    shift_polynomial(c, middle);
    c[0] -= ball.centre[axis];
    add_square(c, square);
  }
  std::vector<double> breaks = monotone_breaks(square, time - only(middle));
  for (double& t : breaks) t = std::clamp(t + middle, time.from, time.to);
  breaks.front() = time.from;
  breaks.back() = time.to;
  return breaks;
}

std::vector<double> harmonic_distance_breaks(Coefficients curve, double omega, const Region& ball,
                                             Interval time) {
  return repeated(distance_extrema(curve, ball), omega, time);
}

Intervals polynomial_stays(Coefficients curve, const Region& region, Interval time) {
  const std::size_t terms = curve.size() / region.dimensions();
  if (is_straight(curve, terms)) return line_stays({curve, terms}, region, time);
  time = while_near(curve, region, time);
  if (time.empty()) return {};
  const auto value = [&](std::size_t axis, double t) {
    return evaluate(axis_of(curve, region, axis), t);
  };
  const auto breaks = [&](std::size_t axis, Interval range) {
    return monotone_breaks(axis_of(curve, region, axis), range);
  };
  if (!region.is_ball()) return box_stays(region, time, value, breaks);

  // The square is expanded anew for each visit to the ball's box, where its terms are small.
  Region around;
  for (std::size_t axis = 0; axis < region.dimensions(); ++axis) {
    around.box.push_back(padded(widened(region.side(axis), region.radius)));
  }
  Intervals stays;
  for (const Interval visit : box_stays(around, time, value, breaks)) {
    const std::vector<double> times = polynomial_distance_breaks(curve, region, visit);
    for (const Interval stay : ball_stays(region, value, times)) append(stays, stay);
  }
  return stays;
}

Intervals harmonic_stays(Coefficients curve, double omega, const Region& region, Interval time) {
  const auto value = [&](std::size_t axis, double t) {
    const Coefficients c = axis_of(curve, region, axis);
    return c[0] + c[1] * std::cos(omega * t) + c[2] * std::sin(omega * t);
  };
  const auto breaks = [&](std::size_t axis, Interval range) {
    const Coefficients c = axis_of(curve, region, axis);
    const double peak = std::atan2(c[2], c[1]);
    return repeated(std::array{peak, peak + pi}, omega, range);
  };
  const auto stays_in = [&](Interval range) {
    if (!region.is_ball()) return box_stays(region, range, value, breaks);
    return ball_stays(region, value, harmonic_distance_breaks(curve, omega, region, range));
  };

  // An orbit that does not cross the boundary in its first turns never does.
  const Interval first_turns = {time.from, time.from + 4 * pi / std::abs(omega)};
  if (first_turns.to < time.to) {
    const Intervals stays = stays_in(first_turns);
    if (stays.empty()) return {};
    if (stays.front() == first_turns) return {time};
  }
  return stays_in(time);
}

}  // namespace flyby
