#include "join/tracks/track_loader.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "join/tracks/interleave.hpp"
#include "motion/interval_arithmetic.hpp"

namespace flyby {
namespace {

/// The track itself, and its box, span and places in the sweeps of two threads.
constexpr std::uint64_t bytes_per_track = 240;
constexpr std::size_t padding = 8;
constexpr std::array<double, max_piece_points + padding> zeros = {};

std::uint32_t tag_of(std::string_view id) {
  std::uint32_t tag = 0;
  for (const char c : id.substr(id.size() - std::min<std::size_t>(id.size(), 4))) {
    tag = tag << 8 | static_cast<unsigned char>(c);
  }
  return tag;
}

Bend checked_bend(const PageColumns& page, const Stretch& stretch, std::size_t step) {
  const Bend bend = page.bend(stretch.first + step, stretch.step_time(step));
  const Position middle = bend.offset(0.5);
  if (dot(middle, middle) < infinity) return bend;
  throw Error(Error::Kind::data, "--smooth needs a velocity at every sample, and \"" +
                                     std::string(stretch.id) + "\" lacks one.");
}

/// Whether most of a sample of the tracks move much farther than their distance from the origin
/// changes.
bool mostly_circle(const Tracks& tracks, double within) {
  constexpr std::size_t drawn = 32, steps = 4;
  std::size_t circling = 0;
  for (std::size_t i = 0; i < drawn && tracks.tracks.size() >= drawn; ++i) {
    const BufferedTrack& track = tracks.tracks[i * tracks.tracks.size() / drawn];
    const Position &from = tracks.vertices[track.first].position,
                   &to = tracks.vertices[std::min<std::size_t>(track.first + steps, track.last())]
                             .position;
    const double climb = std::abs(std::sqrt(dot(to, to)) - std::sqrt(dot(from, from)));
    circling += 8 * (climb + within) < std::sqrt(dot(minus(to, from), minus(to, from)));
  }
  return 2 * circling > drawn;
}

}  // namespace

TrackLoader::TrackLoader(const Metric& metric, Tracks& tracks, std::uint64_t memory)
    : metric_(metric), tracks_(tracks), zones_(metric, tracks) {
  const JoinQuery& query = metric.query;
  for (std::size_t side = 0; side < query.histories(); ++side) {
    sides_.emplace_back(*query.sides[side], *query.selections[side], memory / 2);
  }
}

void TrackLoader::begin(Interval time, std::uint64_t memory) {
  memory_ = memory;
  building_ = false;
  tracks_.time = time;
  tracks_.vertices.clear();
  tracks_.heights.clear();
  tracks_.bends.clear();
  tracks_.ids.clear();
  tracks_.tracks.clear();
  tracks_.traits.clear();
  if (metric_.conditional) tracks_.trait_table = {};
  tracks_.split = SIZE_MAX;
  tracks_.ticks.clear();
  bridges_.clear();
  side_start_ = 0;
}

std::uint64_t TrackLoader::bytes() const {
  return tracks_.vertices.bytes() + tracks_.heights.bytes() + tracks_.bends.bytes() +
         tracks_.ids.bytes() + tracks_.trait_table.bytes() +
         tracks_.tracks.size() * bytes_per_track;
}

CutSteps TrackLoader::take_cuts() {
  CutSteps sum;
  for (PageTracks& side : sides_) sum += side.take_cuts();
  return sum;
}

void TrackLoader::note_ticks(std::span<const double> times) {
  std::vector<double>& ticks = tracks_.ticks;
  if (ticks.size() < times.size() ||
      !std::ranges::equal(times, std::span(ticks).last(times.size()))) {
    ticks.insert(ticks.end(), times.begin(), times.end());
  }
}

bool TrackLoader::add(int side, const Located& page, std::optional<Interval> counted) {
  PageTracks& reader = sides_[side];
  reader.count_cuts(counted.value_or(no_interval));
  const std::span<const Stretch> stretches =
      reader.read(page, metric_.covering(counted.value_or(tracks_.time)), tracks_.trait_table);
  if (stretches.empty()) return true;
  page_ = &reader.columns();
  long_step_ = metric_.long_step[side];
  const PageColumns::Piece& piece = page_->pieces()[0];
  if (page_->shares_times()) note_ticks({page_->times(piece), piece.count});
  const std::size_t ids = tracks_.ids.size();
  tracks_.ids.append(page_->ids());
  for (const Stretch& stretch : stretches) {
    stretch_ = &stretch;
    track_.id = static_cast<std::uint32_t>(ids + (stretch.id.data() - page_->ids().data()));
    track_.id_size = static_cast<std::uint8_t>(stretch.id.size());
    track_.tag = tag_of(stretch.id);
    if (!add_stretch(stretch)) return false;
  }
  return fits();
}

bool TrackLoader::add_stretch(const Stretch& stretch) {
  const Interval range = metric_.covering(tracks_.time);
  const double* const time = stretch.times;
  std::size_t first = 0, last = stretch.count - 1;
  if (time[last] <= range.from || time[0] > range.to) return true;
  while (first < last && time[first + 1] <= range.from) ++first;
  while (last > first && time[last - 1] >= range.to) --last;

  const bool geographic = metric_.schema.geographic();
  const bool flagged =
      !metric_.query.selections[0]->images.empty() || !metric_.query.selections[1]->images.empty();
  const double short_step = geographic ? longest_chord : metric_.space.least_width() * 0.49;
  if (first == 0 && !bridges_.empty()) open_with_bridge(time[0]);
  std::size_t begin = first;
  const std::size_t point = stretch.first + first;
  const bool plain =
      !flagged &&
      (short_step == infinity ||
       longest_step({page_->axis(0) + point, page_->axis(1) + point, page_->axis(2) + point},
                    last - first) <= short_step * short_step);
  for (std::size_t i = first; i < last && !plain && short_step != infinity; ++i) {
    const Position step =
        minus(page_->position(stretch.first + i + 1), page_->position(stretch.first + i));
    if (dot(step, step) <= short_step * short_step && !flagged) continue;
    const Images wrap = geographic ? Images{} : page_->wrap(stretch.first + i, time[i + 1]);
    if (!geographic && wrap == Images{}) continue;
    if (i > begin) add_run(stretch, begin, i);
    if (!geographic) add_wrapping(stretch, i, wrap);
    if (geographic && !divide(stretch, i)) return false;
    begin = i + 1;
  }
  if (begin < last || begin == first) add_run(stretch, begin, last);
  if (!bridges_.empty() && time[last] < tracks_.time.to) close_with_bridge(time[last]);
  close_track();
  return true;
}

void TrackLoader::follow_bridges() {
  if (!metric_.clipped && !metric_.query.smooth) bridges_.index(tracks_, side_start_);
}

/// The object's bridge at that time, if it can be part of the stretch's track.
BufferedTrack* TrackLoader::bridge_at(double time, std::size_t room) {
  const std::optional<std::uint32_t> number = bridges_.find(tracks_, track_, time);
  if (!number || (metric_.conditional && tracks_.traits[*number] != stretch_->traits))
    return nullptr;
  BufferedTrack& bridge = tracks_.tracks[*number];
  return bridge.wraps || bridge.long_gap || bridge.count < 2 || bridge.count > room ? nullptr
                                                                                    : &bridge;
}

/// Leaves the bridge with no vertices.
void TrackLoader::take_vertices(BufferedTrack& bridge, std::uint32_t first) {
  for (std::uint32_t i = first; i <= bridge.last(); ++i) {
    add_vertex(Vertex(tracks_.vertices[i]), metric_.has_heights ? tracks_.heights[i] : 0);
  }
  bridge.count = 0;
}

void TrackLoader::open_with_bridge(double time) {
  BufferedTrack* const bridge = bridge_at(time, BufferedTrack::most_vertices - max_piece_points);
  if (bridge == nullptr || bridge->time.to != time) return;
  open_track(bridge->opens);
  take_vertices(*bridge, bridge->first);
}

void TrackLoader::close_with_bridge(double time) {
  if (!building_ || track_.long_gap || tracks_.vertices.back().time != time) return;
  const std::size_t count = tracks_.vertices.size() - track_.first;
  BufferedTrack* const bridge = bridge_at(time, BufferedTrack::most_vertices + 1 - count);
  if (bridge == nullptr || bridge->time.from != time || count < 2) return;
  const bool ends = bridge->ends;
  take_vertices(*bridge, bridge->first + 1);
  close_track();
  tracks_.tracks.back().ends = ends;
}

void TrackLoader::end_side() {
  std::size_t kept = bridges_.empty() ? tracks_.tracks.size() : side_start_;
  for (std::size_t i = kept; i < tracks_.tracks.size(); ++i) {
    if (tracks_.tracks[i].count == 0) continue;
    if (metric_.conditional) tracks_.traits[kept] = tracks_.traits[i];
    tracks_.tracks[kept++] = tracks_.tracks[i];
  }
  tracks_.tracks.resize(side_start_ = kept);
  if (metric_.conditional) tracks_.traits.resize(kept);
  bridges_.clear();
}

/// Starts a track, or continues the open one, which ends at `first` already.
void TrackLoader::add_run(const Stretch& stretch, std::size_t first, std::size_t last) {
  if (building_ && (track_.long_gap || tracks_.vertices.size() - track_.first + last - first >
                                           BufferedTrack::most_vertices)) {
    close_track();
  }
  if (building_) {
    ++first;
  } else {
    open_track(stretch.owns(first));
  }
  const std::size_t count = last - first + 1, point = stretch.first + first;
  tracks_.vertices.reserve(tracks_.vertices.size() + count + padding);
  interleave(page_->axis(0) + point, page_->axis(1) + point,
             metric_.flat() ? zeros.data() : page_->axis(2) + point, stretch.times + first, count,
             tracks_.vertices.extend(count));
  if (metric_.has_heights) tracks_.heights.append({page_->heights() + point, count});
  for (std::size_t i = first; i <= last && metric_.query.smooth; ++i) {
    tracks_.bends.push_back(i < last ? checked_bend(*page_, stretch, i) : Bend());
  }
}

void TrackLoader::add_wrapping(const Stretch& stretch, std::size_t step, const Images& wrap) {
  constexpr double most_turns = 100;
  if (std::ranges::any_of(wrap, [](double turns) { return std::abs(turns) > most_turns; }) &&
      !metric_.query.selections[0]->images.empty()) {
    throw Error(Error::Kind::limit,
                "\"" + std::string(stretch.id) +
                    "\" crosses the periodic box more than 100 times in one step.");
  }
  close_track();
  open_track(stretch.owns(step));
  track_.wraps = true;
  const std::size_t point = stretch.first + step;
  const auto [from, to] = stretch.step_time(step);
  const auto add = [&](const Position& position, double time, const Bend& bend) {
    const Quad quad = metric_.quad_of(position);
    add_vertex({{quad[0], quad[1], quad[2]}, time}, quad[3], bend);
  };
  add(page_->position(point), from,
      metric_.query.smooth ? checked_bend(*page_, stretch, step) : Bend());
  add(along(page_->position(point), page_->step(point, to), 1), to, {});
  close_track(std::array{Vertex{page_->position(point + 1), to}, Vertex{wrap, to}});
}

/// Adds as much of a geodesic as the buffer's time needs, in parts of at most longest_chord.
bool TrackLoader::divide(const Stretch& stretch, std::size_t step) {
  const std::size_t point = stretch.first + step;
  const Vertex from = {page_->position(point), stretch.times[step]};
  const Vertex to = {page_->position(point + 1), stretch.times[step + 1]};
  const double* const heights = page_->heights() + point;
  const double ticks = to.time - from.time;
  const GeodesicStep geodesic(from.position, to.position);
  const double parts = std::ceil(geodesic.length() / longest_chord);
  const auto part_at = [&](double time) { return (time - from.time) / ticks * parts; };
  const int first = static_cast<int>(std::max(0.0, part_at(tracks_.time.from) - 1));
  const int last = static_cast<int>(std::min(parts, part_at(tracks_.time.to) + 3));

  const bool long_gap = ticks > long_step_;
  if (building_ && (long_gap || track_.long_gap)) close_track();
  for (int part = first; part <= last; ++part) {
    const double elapsed = ticks * part / parts;
    Vertex vertex = {{}, from.time + (metric_.reach.whole_ticks ? std::rint(elapsed) : elapsed)};
    double height = heights[0];
    if (part == parts || vertex.time >= to.time) {
      vertex = to;
      height = heights[1];
    } else if (vertex.time <= from.time) {
      vertex = from;
    } else {
      const double fraction = (vertex.time - from.time) / ticks;
      vertex.position = geodesic.at(fraction);
      height += (heights[1] - height) * fraction;
    }
    if (building_ && vertex.time <= tracks_.vertices.back().time) continue;
    if (!building_) open_track(stretch.owns(step), long_gap);
    make_room();
    add_vertex(vertex, height);
  }
  return fits();
}

void TrackLoader::add_vertex(const Vertex& vertex, double height, const Bend& bend) {
  tracks_.vertices.push_back(vertex);
  if (metric_.has_heights) tracks_.heights.push_back(height);
  if (metric_.query.smooth) tracks_.bends.push_back(bend);
}

void TrackLoader::open_track(bool opens, bool long_gap) {
  track_.first = static_cast<std::uint32_t>(tracks_.vertices.size());
  track_.opens = opens || metric_.eager;
  track_.long_gap = long_gap;
  track_.wraps = false;
  building_ = true;
}

/// Follows a full track with another that starts at its end.
void TrackLoader::make_room() {
  if (tracks_.vertices.size() - track_.first < BufferedTrack::most_vertices) return;
  const Vertex end = tracks_.vertices.back();
  const double height = metric_.has_heights ? tracks_.heights.back() : 0;
  close_track();
  open_track(false, track_.long_gap);
  add_vertex(end, height);
}

void TrackLoader::close_track(std::span<const Vertex> hidden) {
  if (!std::exchange(building_, false)) return;
  track_.count = static_cast<std::uint8_t>(tracks_.vertices.size() - track_.first);
  track_.time = {tracks_.vertices[track_.first].time, tracks_.vertices.back().time};
  track_.ends = !stretch_->goes_on && track_.time.to == stretch_->time().to;
  track_.stands = stretch_->count == 1 && !stretch_->arrives && !stretch_->goes_on;
  const std::size_t before = tracks_.tracks.size();
  if (track_.lives_in(tracks_.time) && (track_.count > 1 || track_.opens)) {
    metric_.clipped ? zones_.add(track_) : tracks_.tracks.push_back(track_);
  }
  if (tracks_.tracks.size() > before) {
    while (metric_.conditional && tracks_.traits.size() < tracks_.tracks.size())
      tracks_.traits.push_back(stretch_->traits);
    for (const Vertex& vertex : hidden) add_vertex(vertex, 0);
    return;
  }
  tracks_.vertices.resize(track_.first);
  if (metric_.has_heights) tracks_.heights.resize(track_.first);
  if (metric_.query.smooth) tracks_.bends.resize(track_.first);
}

void TrackLoader::finish() {
  std::vector<double>& ticks = tracks_.ticks;
  std::ranges::sort(ticks);
  ticks.erase(std::unique(ticks.begin(), ticks.end()), ticks.end());

  double duration = 0, longest = 0, steps = 0;
  for (const BufferedTrack& track : tracks_.tracks) {
    const double length = track.time.intersection(tracks_.time).length();
    duration += length;
    steps += track.count - 1;
    longest = std::max(longest, length);
  }
  tracks_.duration = duration;
  tracks_.longest = longest;
  tracks_.step = duration > 0 ? duration / steps : tracks_.time.length();

  const bool free_axis = !metric_.vertical && !metric_.schema.geographic() &&
                         !metric_.space.periodic() && !metric_.query.look_ahead;
  tracks_.circling = free_axis && mostly_circle(tracks_, metric_.query.within);

  tracks_.vertices.push_back({});
  for (int axis = 0; axis < 3; ++axis) {
    std::array<double, 7> values{};
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] =
          tracks_.vertices[i * (tracks_.vertices.size() - 1) / values.size()].position[axis];
    }
    std::ranges::sort(values);
    tracks_.origin[axis] = tracks_.circling ? 0 : values[values.size() / 2];
  }
}

}  // namespace flyby
