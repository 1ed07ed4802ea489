#pragma once

#include <functional>

#include "join/boxes/float_box.hpp"
#include "join/boxes/strip_sweep.hpp"
#include "motion/radix_sort.hpp"

namespace flyby {

/// Finds the pairs of boxes that overlap, each once, and with them a few that do not. It keeps its
/// scratch space between calls.
class BoxJoin {
 public:
  /// Pairs each box before `split` with those from there on, and then `a` is the one before.
  /// With SIZE_MAX it pairs each with every other. Returns the number of tests.
  std::uint64_t run(std::span<const FloatBox> boxes, std::size_t split, const PairSink& sink);

 private:
  void try_all(std::span<const FloatBox> boxes, std::size_t split, const PairSink& sink);
  void sort_into_strips(std::size_t strips);

  LargeArray<ShortBox> boxes_;
  LargeArray<Keyed<std::uint32_t>> keys_;
  LargeArray<IndexPair> pairs_;
  LargeArray<std::uint32_t> entries_;
  std::vector<std::size_t> ends_;
  StripSweep sweep_;
};

}  // namespace flyby
