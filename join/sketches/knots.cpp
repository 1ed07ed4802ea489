#include "join/sketches/knots.hpp"

namespace flyby {

bool Knots::cut(const Metric& metric, const Tracks& tracks, Interval window) {
  constexpr int at_once = 8;
  const double steps = window.length() / tracks.step;
  if (!(steps < 4 * most_sections)) return false;
  const auto first = std::ranges::upper_bound(tracks.ticks, window.from);
  const auto last = std::lower_bound(first, tracks.ticks.end(), window.to);
  const auto ticks = last - first;
  const bool on_ticks = ticks < most_sections && 0.9 * steps < static_cast<double>(ticks + 1);
  sections = on_ticks ? static_cast<int>(ticks + 1)
                      : std::min((static_cast<int>(steps) / at_once + 1) * at_once, most_sections);
  rate = sections / window.length();
  start = window.from;
  const double rounding = 0x1p-50 * (std::abs(window.from) + std::abs(window.to));
  if (!(rate * rounding < 0x1p-10 && rate < 1e300)) return false;
  boxes.clear();
  for (int i = 0; i <= sections; ++i) {
    const double time = start + window.length() * i / sections;
    const double slack = std::abs(place_of(time) - i) < 0x1p-30 ? 0 : rounding;
    // An image of a changing box is taken at the knot itself.
    if (slack > 0 && metric.space.changes() && rate * rounding > 0x1p-24) return false;
    times[i] = {time - slack, time + slack};
    if (metric.space.periodic()) boxes.push_back(metric.space.at(time));
  }

  box_strays = {};
  if (!metric.space.changes()) return true;
  for (const PeriodicBox& frame : metric.space.frames_within(window)) {
    const double place = place_of(frame.time);
    const int knot = std::clamp(before(place), 0, sections - 1);
    for (int i = 0; i < 3; ++i) {
      const Position &from = boxes[knot].vectors[i], &to = boxes[knot + 1].vectors[i];
      const Position stray = minus(frame.vectors[i], along(from, minus(to, from), place - knot));
      box_strays[i] = std::max(box_strays[i], std::sqrt(dot(stray, stray)));
    }
  }
  return true;
}

}  // namespace flyby
