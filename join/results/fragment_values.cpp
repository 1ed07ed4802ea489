#include "join/results/fragment_values.hpp"

#include "index/places/place_index.hpp"
#include "join/solve/leg.hpp"

namespace flyby {
namespace {

/// Also marks a meeting whose moment lies in a doubtful step.
Quad locate(const Metric& metric, const Tracks& tracks, std::uint32_t number, int side,
            Meeting& meeting) {
  const BufferedTrack& track = tracks.tracks[number];
  const double time = meeting.approach.time;
  const Leg leg(metric, tracks, track, vertex_at(tracks, track, time));
  if (leg.fraction(time) != 0 && (track.long_gap || leg.time.length() > metric.long_step[side])) {
    meeting.marks |= Meeting::in_long_gap;
  }
  const double squared = dot(axes_of(leg.step), axes_of(leg.step));
  if (metric.schema.geographic() && 5 * squared > longest_chord * longest_chord) {
    const double speed = std::sqrt(squared) / from_ticks(leg.time.length(), metric.schema.time);
    meeting.fastest = std::max(meeting.fastest, static_cast<float>(speed));
  }
  return leg.place(metric, time);
}

}  // namespace

std::size_t FragmentValues::objects() const {
  const PlaceIndex* const places = metric.query.places;
  return tracks.tracks.size() + (places != nullptr ? places->places().size() : 0);
}

std::string_view FragmentValues::id_of(std::uint32_t object) const {
  const std::size_t count = tracks.tracks.size();
  return object < count ? tracks.id(tracks.tracks[object])
                        : metric.query.places->places().id(object - count);
}

FragmentRecord::Values FragmentValues::values_of(const Fragment& fragment) const {
  const auto [a, b] = fragment.tracks;
  FragmentRecord::Values values = {fragment.meeting};
  auto& [meeting, a_place, b_place] = values;
  a_place = locate(metric, tracks, a, 0, meeting);
  if (const PlaceIndex* places = metric.query.places) {
    const bool inside = (meeting.marks & Meeting::conflict) == 0 && meeting.approach.squared == 0;
    const auto [x, y, z] = inside ? axes_of(a_place) : places->nearest_point(b, axes_of(a_place));
    b_place = {x, y, z, NAN};
  } else {
    b_place = locate(metric, tracks, b, 1, meeting);
  }
  return values;
}

}  // namespace flyby
