#include "engine/load/track_watch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "motion/wgs84.hpp"
#include "storage/files/checksum.hpp"

namespace flyby {
namespace {

constexpr double metres_per_degree = wgs84::mean_radius * wgs84::degree;
/// A jump is longer than the scatter of fixes, and faster than an airliner.
constexpr float shortest_jump = 2000 / metres_per_degree;
constexpr double slowest_jump = 350;
/// A stray fix makes one return, and two in one place make three.
constexpr std::uint32_t telling_returns = 5;
constexpr std::size_t jumpers_to_name = 3;

std::uint64_t hash_of(std::string_view id) { return checksum(id) | std::uint64_t{1} << 63; }

/// On a map with square degrees, or with those of longitude shrunk by `narrowing`.
template <class Place>
float squared_between(Place a, Place b, float narrowing = 1) {
  const float around = std::abs(a.lon - b.lon);
  const float across = narrowing * std::min(around, std::abs(360 - around));
  return across * across + (a.lat - b.lat) * (a.lat - b.lat);
}

template <class Place>
float degrees_between(Place a, Place b, float narrowing = 1) {
  return std::sqrt(squared_between(a, b, narrowing));
}

}  // namespace

TrackWatch::TrackWatch(TimeKind time, std::uint64_t memory)
    : calendar_(time == TimeKind::calendar),
      most_slots_(std::bit_floor(std::max<std::uint64_t>(memory / sizeof(Object), 1024))) {
  std::fill_n(slots_.extend(64), 64, Object{});
}

TrackWatch::Object& TrackWatch::find(std::uint64_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = hash & mask;
  while (slots_[at].hash != hash && slots_[at].hash != 0) at = (at + 1) & mask;
  return slots_[at];
}

void TrackWatch::make_room() {
  const bool grows = slots_.size() < most_slots_;
  const LargeArray<Object> before = std::exchange(slots_, {});
  const std::size_t size = before.size() * (grows ? 2 : 1);
  std::fill_n(slots_.extend(size), size, Object{});
  count_ = 0;
  for (const Object& object : before) {
    const bool notable = (object.zeros || object.returns > 0) && 8 * count_ < 3 * size;
    if (object.hash == 0 || !(grows || notable)) continue;
    find(object.hash) = object;
    ++count_;
  }
}

bool TrackWatch::is_rush(double degrees, double ticks) const {
  return calendar_ && degrees * metres_per_degree > slowest_jump * std::abs(ticks) / 1e6;
}

void TrackWatch::expect(std::string_view id) const {
  const Object* const home = &slots_[hash_of(id) & (slots_.size() - 1)];
  __builtin_prefetch(home, 1);
  __builtin_prefetch(home + 1, 1);
}

bool TrackWatch::add(const Sample& sample) {
  if (2 * count_ > slots_.size()) make_room();
  const std::uint64_t hash = hash_of(sample.id);
  Object& object = find(hash);
  if (object.hash == 0) {
    object = {.hash = hash, .left = {NAN, NAN}, .nearest_to_zero = 360};
    ++count_;
  }
  if (sample.position[0] == 0 && sample.position[1] == 0) {
    add_zero(object, sample.time);
    return true;
  }
  const Place place{static_cast<float>(sample.position[0]), static_cast<float>(sample.position[1])};
  const float from_zero = degrees_between(place, Place{});
  object.nearest_to_zero = std::min(object.nearest_to_zero, from_zero);
  if (object.zeros) {
    object.zero_between_fixes |= object.zero_after_fix;
    object.rushes |= is_rush(from_zero, sample.time - object.zero_time);
  }
  if (object.fixes > 0) {
    const float squared = squared_between(place, object.place);
    object.path += std::sqrt(squared);
    if (squared > shortest_jump * shortest_jump) add_jump(object, sample, place);
  }
  object.fixes += object.fixes < UINT32_MAX ? 1 : 0;
  object.place = place;
  object.time = sample.time;
  return object.zeros && object.zero_time == sample.time;
}

void TrackWatch::add_zero(Object& object, double time) const {
  object.zeros = true;
  object.zero_time = time;
  if (object.fixes == 0) return;
  object.zero_after_fix = true;
  object.rushes |= is_rush(degrees_between(object.place, Place{}), time - object.time);
}

void TrackWatch::add_jump(Object& object, const Sample& sample, Place place) {
  const auto narrowing = static_cast<float>(std::cos(place.lat * wgs84::degree));
  const float step = degrees_between(place, object.place, narrowing);
  if (step < shortest_jump || !is_rush(step, sample.time - object.time)) return;
  const bool returns = degrees_between(place, object.left, narrowing) < step / 4;
  object.left = object.place;
  if (object.returns >= telling_returns) return;
  object.returns = returns ? object.returns + 1 : 0;
  if (object.returns == telling_returns && ++jumper_count_ <= jumpers_to_name) {
    jumpers_.push_back({std::string(sample.id), step * metres_per_degree});
  }
}

TrackWatch::Zeros TrackWatch::judge(const Object& object) {
  if (object.nearest_to_zero < 1) return Zeros::genuine;
  if (object.fixes < 2) return Zeros::open;
  const float usual_step = object.path / static_cast<float>(object.fixes - 1);
  if (object.nearest_to_zero < 3 * usual_step) return object.rushes ? Zeros::open : Zeros::genuine;
  return object.zero_between_fixes || object.rushes || object.fixes >= 5 ? Zeros::no_fix
                                                                         : Zeros::open;
}

// An object with too short a track to tell is judged as the others of its load are.
void TrackWatch::conclude() {
  std::int64_t votes = 0;
  for (const Object& object : slots_) {
    if (!object.zeros) continue;
    const Zeros verdict = judge(object);
    votes += verdict == Zeros::no_fix ? 1 : verdict == Zeros::genuine ? -1 : 0;
  }
  zero_means_no_fix_ = votes > 0;
}

bool TrackWatch::is_no_fix(std::string_view id) const {
  const Object& object = find(hash_of(id));
  const Zeros verdict = object.hash == 0 ? Zeros::open : judge(object);
  return verdict == Zeros::open ? zero_means_no_fix_ : verdict == Zeros::no_fix;
}

}  // namespace flyby
