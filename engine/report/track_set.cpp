#include "engine/report/track_set.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace flyby::report {
namespace {

// A sample's flags, as page/tracks.js reads them.
constexpr int joined_flag = 1;
constexpr int starts_track_flag = 2;
constexpr int second_source_flag = 4;

}  // namespace

Position in_space(const Position& position, const Schema& schema) {
  return schema.geographic() ? to_earth_centred(position[0], position[1]) : position;
}

TrackSet::TrackSet(const TrackRules& rules, std::size_t capacity)
    : rules_(rules), capacity_(capacity) {
  entries_.reserve(capacity);
}

bool TrackSet::usable(const Point& point) const {
  return !rules_.needs_height || !std::isnan(point.position[2]);
}

bool TrackSet::connects(const Point& from, const Point& to) const {
  const Schema& schema = rules_.schema;
  if (!usable(from) || !usable(to)) return false;
  return rules_.steps.connects_all() ||
         rules_.steps.connects(to.time - from.time, in_space(from.position, schema),
                               in_space(to.position, schema), schema);
}

void TrackSet::add(ObjectKey object, std::span<const Point> points, std::size_t stride) {
  if (entries_.size() + points.size() > capacity_) return;
  bool joined = false;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool continues = i + 1 < points.size() && connects(points[i], points[i + 1]);
    if (usable(points[i]) && (i % stride == 0 || !joined || !continues)) {
      entries_.push_back({object, points[i], joined});
    }
    joined = continues;
  }
}

void TrackSet::finish() {
  // Among the copies of a sample, one that has the step to it comes first and stays.
  std::ranges::sort(entries_, {},
                    [](const Entry& e) { return std::tuple(e.object, e.point.time, !e.joined); });
  const auto copies =
      std::unique(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) {
        return a.object == b.object && a.point.time == b.point.time;
      });
  entries_.erase(copies, entries_.end());
  for (const Entry& entry : entries_) {
    if (objects_.empty() || objects_.back() != entry.object) objects_.push_back(entry.object);
  }
}

std::optional<std::size_t> TrackSet::find(ObjectKey object) const {
  const auto found = std::ranges::lower_bound(objects_, object);
  if (found == objects_.end() || *found != object) return std::nullopt;
  return found - objects_.begin();
}

void TrackSet::write(const std::string& name, Fields& fields) const {
  fields.column(name + ".time", entries_,
                [&](const Entry& e) { return from_ticks(e.point.time, rules_.schema.time); });
  fields.column(name + ".position", entries_, [](const Entry& e) { return e.point.position; });
  std::string flags;
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const Entry& entry = entries_[i];
    const bool starts_track = i == 0 || entries_[i - 1].object != entry.object;
    flags += static_cast<char>((entry.joined ? joined_flag : 0) |
                               (starts_track ? starts_track_flag : 0) |
                               (entry.object.source == 1 ? second_source_flag : 0));
  }
  fields.bytes(name + ".flags", flags);
}

}  // namespace flyby::report
