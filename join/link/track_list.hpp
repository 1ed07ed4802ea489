#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "join/link/partial_track.hpp"

namespace flyby::linking {

/// A finished track.
struct Linkage {
  std::span<const std::uint32_t> detections;  ///< In time order.
  double residual = 0;  ///< The RMS distance of the detections from their least-squares fit.
  bool leaves_patch = false;
};

/// Many tracks, stored compactly.
class TrackList {
 public:
  static std::size_t bytes_per_track(std::size_t steps) { return sizeof(Entry) + 4 * steps; }

  std::size_t size() const { return entries_.size(); }
  Linkage operator[](std::size_t number) const { return view(entries_[number]); }

  void add(const PartialTrack& track);
  void add(const Linkage& track);

  void sort_by_detections();

  /// Shows each track to `keep` once, in order.
  template <class Predicate>
  void keep_if(Predicate keep) {
    std::size_t kept = 0;
    for (const Entry& entry : entries_) {
      if (keep(view(entry))) entries_[kept++] = entry;
    }
    entries_.resize(kept);
  }

  /// Goes through the tracks, longest first and then by smallest residual, and keeps those that
  /// share no detection with one already kept.
  void keep_best();

 private:
  struct Entry {
    std::size_t begin;
    double residual;
    std::uint32_t length;
    bool leaves_patch;
  };

  Linkage view(const Entry& entry) const {
    return {std::span(detections_).subspan(entry.begin, entry.length), entry.residual,
            entry.leaves_patch};
  }
  bool precedes(const Entry& a, const Entry& b) const;

  std::vector<Entry> entries_;
  std::vector<std::uint32_t> detections_;
};

}  // namespace flyby::linking
