#pragma once

#include "engine/forecast/layout.hpp"

namespace flyby {

// Both write the tree of a forecast whose functions are stored already.

/// Packs a new tree. `extent` holds the objects' positions at the start of the horizon.
stp::Tree::Saved build_tree(const StoredForecast& forecast, const Box& extent, BlockWriter& file,
                            const Context& context);

/// Takes the tree of an earlier forecast with the same step and shape, and changes only the entries
/// that differ.
stp::Tree::Saved update_tree(const StoredForecast& forecast, const StoredForecast& earlier,
                             BlockWriter& file, const Context& context);

}  // namespace flyby
