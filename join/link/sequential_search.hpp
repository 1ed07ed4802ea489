#pragma once

#include <vector>

#include "join/link/partial_track.hpp"

namespace flyby::linking {

/// Completes partial tracks step by step, and delivers each completion to which no detection
/// can be added.
class SequentialSearch {
 public:
  SequentialSearch(PartialTrack& track, const SearchHooks& hooks)
      : track_(track), hooks_(hooks), passed_over_(track.patch().size()) {}

  /// The steps before `step` are decided, and `spare` more may go without a detection.
  void extend(std::size_t step, std::size_t spare);

  /// Lets the caller stop the search now and then.
  void poll() {
    if (++calls_ % 1024 == 0) hooks_.poll();
  }

 private:
  void settle(std::size_t from, std::size_t spare);
  std::size_t gather_admitted(std::size_t step);
  std::size_t take_all(std::size_t first_lone);
  void deliver_if_maximal();

  struct Lone {
    std::size_t step;
    const Sighting* sighting;
  };

  PartialTrack& track_;
  const SearchHooks& hooks_;
  std::vector<const Sighting*> candidates_;  ///< A stack: each level of the search owns its top.
  std::vector<Lone> lone_;                   ///< Steps that have exactly one candidate.
  std::vector<char> passed_over_;            ///< Steps that settle() has left without a detection.
  std::uint64_t calls_ = 0;
};

}  // namespace flyby::linking
