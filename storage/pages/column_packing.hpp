#pragma once

#include <vector>

#include "storage/pages/column_layout.hpp"

namespace flyby {

// The loops of encode_column() that visit every value.

/// The usual case: every value is a small whole number when scaled. Returns false if not.
bool scale_wholes(std::span<const double> values, double scale, std::uint64_t* wholes);

/// Takes out the least of the signed numbers and their common divisor, and notes both. Returns
/// false if they spread too far for the decoder.
bool reduce_wholes(std::span<std::uint64_t> wholes, ColumnHeader& header);

/// Appends the groups' headers and fills `words`. Returns the number of words in each lane.
std::uint32_t pack_groups(const std::uint64_t* values, PieceSizes sizes, std::string& groups,
                          std::vector<std::uint64_t>& words);

}  // namespace flyby
