#include "join/tracks/loose_ends.hpp"

#include <algorithm>
#include <bit>

namespace flyby {
namespace {

/// Ids that end alike collide. A track that is left out only stays apart from the next.
constexpr std::size_t most_probes = 8;

double loose_end(const Tracks& tracks, std::size_t number) {
  const Interval time = tracks.tracks[number].time;
  return time.to > tracks.time.to ? time.from : time.to;
}

}  // namespace

std::size_t LooseEnds::home_of(std::uint32_t tag, double time) const {
  constexpr std::uint64_t odd = 0x9e3779b97f4a7c15;
  return ((tag * odd) ^ std::bit_cast<std::uint64_t>(time)) * odd >>
         (64 - std::countr_zero(slots_.size()));
}

void LooseEnds::index(const Tracks& tracks, std::size_t first) {
  slots_.resize(first == tracks.tracks.size() ? 0
                                              : std::bit_ceil(4 * (tracks.tracks.size() - first)));
  std::fill(slots_.begin(), slots_.end(), vacant);
  for (std::size_t number = first; number < tracks.tracks.size(); ++number) {
    const std::size_t home = home_of(tracks.tracks[number].tag, loose_end(tracks, number));
    for (std::size_t probe = 0; probe < most_probes; ++probe) {
      std::uint32_t& slot = slots_[(home + probe) & (slots_.size() - 1)];
      if (slot != vacant) continue;
      slot = static_cast<std::uint32_t>(number);
      break;
    }
  }
}

std::optional<std::uint32_t> LooseEnds::find(const Tracks& tracks, const BufferedTrack& next,
                                             double time) const {
  const std::size_t home = home_of(next.tag, time);
  for (std::size_t probe = 0; probe < most_probes; ++probe) {
    const std::uint32_t number = slots_[(home + probe) & (slots_.size() - 1)];
    if (number == vacant) break;
    if (loose_end(tracks, number) == time && tracks.same_id(tracks.tracks[number], next))
      return number;
  }
  return std::nullopt;
}

}  // namespace flyby
