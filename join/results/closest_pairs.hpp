#pragma once

#include <memory>
#include <optional>
#include <span>

#include "join/results/fragment_record.hpp"

namespace flyby {

/// The closest moment so far of as many pairs as fit in its memory. A pair that it refuses once, it
/// refuses always. All but next() is thread-safe.
class ClosestPairs {
 public:
  static constexpr std::uint32_t unknown = UINT32_MAX;

  ClosestPairs(const JoinQuery& query, std::uint64_t memory);
  ~ClosestPairs();

  /// Pairs are of these numbers, and in a self join the lesser comes first. An id that there is no
  /// room for gets `unknown`.
  void number(std::span<const std::string_view> ids, std::uint32_t* numbers);

  /// A float that is no less than the distance, between surfaces if there are radii and otherwise
  /// along the chord.
  float bound_of(const Meeting& meeting) const;
  /// That of each pair's closest moment, or infinity.
  void look_up(std::span<const IndexPair> pairs, float* bounds) const;

  /// Keeps the moments that are closer. Leaves in `refused` the places of those with no room.
  void offer(std::span<const IndexPair> pairs, const FragmentRecord::Values* moments,
             std::vector<std::uint32_t>& refused);

  /// Gives each pair once, in order of ids.
  std::optional<FragmentRecord> next();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace flyby
