#pragma once

#include <optional>

#include "engine/source_state.hpp"
#include "flyby/join.hpp"

namespace flyby {

/// What the bytes of a JoinPart say.
struct PartTerms {
  Source a;
  std::optional<Source> b;
  JoinOptions options;
  Interval range;  ///< In ticks, without its first instant.
};

/// Throws Error::Kind::usage for a source that other machines cannot read.
std::string encode_part(const PartTerms& terms);
/// The sources pin nothing. Throws Error::Kind::version for bytes that encode_part() did not give.
PartTerms decode_part(std::string_view bytes);

}  // namespace flyby
