#pragma once

#include "join/results/fragment_record.hpp"

namespace flyby {

/// What a buffer knows of its fragments. Its objects are its tracks, and then the places.
struct FragmentValues {
  std::size_t objects() const;
  IndexPair objects_of(IndexPair fragment_tracks) const {
    const std::size_t first = metric.query.places != nullptr ? tracks.tracks.size() : 0;
    return {fragment_tracks.a, static_cast<std::uint32_t>(first + fragment_tracks.b)};
  }
  std::string_view id_of(std::uint32_t object) const;
  FragmentRecord::Values values_of(const Fragment& fragment) const;

  const Metric& metric;
  const Tracks& tracks;
};

}  // namespace flyby
