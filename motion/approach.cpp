#include "motion/approach.hpp"

#include <algorithm>

#include "motion/vector.hpp"

namespace flyby {
namespace {

// Below, time is a fraction of the interval from 0 to 1, which keeps Unix times out of the algebra.

double unit_clamped(double fraction) { return fraction > 0 ? std::min(fraction, 1.0) : 0; }

Interval heights_within(double from, double to, double limit) {
  if (limit < 0 || (from > limit && to > limit) || (from < -limit && to < -limit)) return {1, 0};
  const auto crossing = [&](double outside) {
    return unit_clamped((std::copysign(limit, outside) - from) / (to - from));
  };
  return {std::abs(from) <= limit ? 0 : crossing(from), std::abs(to) <= limit ? 1 : crossing(to)};
}

}  // namespace

Reach Reach::up_to(double within) {
  double squared = std::min(within * within, std::numeric_limits<double>::max());
  while (std::sqrt(squared) > within) squared = std::nextafter(squared, 0.0);
  while (std::sqrt(std::nextafter(squared, infinity)) <= within) {
    squared = std::nextafter(squared, infinity);
  }
  return {.squared = squared};
}

std::optional<Approach> closest_approach(const Separation& from, const Separation& to,
                                         const Reach& reach) {
  const double first = dot(from.offset, from.offset);
  const double last = dot(to.offset, to.offset);
  const Position change = minus(to.offset, from.offset);
  const double pace = dot(change, change);
  const double closing = -dot(from.offset, change);
  // The cross product gives the least distance of the line without cancellation.
  const Position moment = cross(from.offset, change);
  const double least = dot(moment, moment) / pace;
  const bool turns = closing > 0 && closing < pace;
  const bool starts_inside = first <= reach.squared, ends_inside = last <= reach.squared;
  if (!starts_inside && !ends_inside && !(turns && least <= reach.squared)) return std::nullopt;

  const double middle = closing / pace;
  // A pass that touches the limit to within rounding lasts one instant.
  const double room = reach.squared - least;
  const double half = room > 0x1p-51 * reach.squared ? std::sqrt(room / pace) : 0;
  Interval inside = {starts_inside ? 0 : unit_clamped(middle - half),
                     ends_inside ? 1 : unit_clamped(middle + half)};
  const Interval level = heights_within(from.height, to.height, reach.height);
  inside = inside.intersection(level);
  if (inside.empty()) return std::nullopt;

  const auto squared_at = [&](double fraction) {
    const Position offset = along(from.offset, change, fraction);
    return fraction == 0 ? first : fraction == 1 ? last : dot(offset, offset);
  };
  double closest = inside.from, squared = reach.squared;
  bool found = false;
  const auto consider = [&](double fraction, double value) {
    if (value > squared || (found && value == squared)) return;
    closest = std::clamp(fraction, inside.from, inside.to);
    squared = value;
    found = true;
  };
  consider(level.from, squared_at(level.from));
  if (turns && level.contains(middle)) consider(middle, least);
  consider(level.to, squared_at(level.to));

  const auto time_at = [&](double fraction) {
    if (fraction == 1) return to.time;
    const double elapsed = fraction * (to.time - from.time);
    return std::min(to.time, from.time + (reach.whole_ticks ? std::rint(elapsed) : elapsed));
  };
  return Approach{time_at(inside.from), time_at(inside.to), time_at(closest), squared};
}

}  // namespace flyby
