#pragma once

#include "index/stp/node.hpp"

namespace flyby::stp {

/// The orders of entries that a split may cut in two.
enum class Split {
  sorting,  ///< By each coefficient of each axis.
  rank,     ///< For each axis, by the sum of the ranks now and at the end of the horizon.
};

/// Removes and returns the second of the two groups that have the least sum of perimeters. Each
/// has at least `least` entries.
std::vector<Entry> split(std::vector<Entry>& entries, std::size_t least, Split method,
                         const Geometry& geometry);

/// Removes and returns the `count` entries that stick out most on the side of the envelope whose
/// retreat saves most perimeter.
std::vector<Entry> pick_worst(std::vector<Entry>& entries, std::size_t count,
                              const Geometry& geometry);

/// Orders the entries so that each `size` consecutive ones have a small envelope.
void pack(std::span<Entry*> entries, std::size_t size, const Geometry& geometry);

}  // namespace flyby::stp
