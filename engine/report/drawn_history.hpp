#pragma once

#include "flyby/join.hpp"

namespace flyby::report {

/// The history from which a source's tracks are drawn.
struct DrawnHistory {
  Source source;
  double tolerance = 0;  ///< How far it may be from the positions that the join reports.
};

/// A history as it is, or a motion table sampled finely enough for the eye.
DrawnHistory drawn_history(const Source& source, const JoinOptions& options,
                           const Context& context);

}  // namespace flyby::report
