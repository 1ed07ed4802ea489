#pragma once

#include <string_view>

#include "flyby/context.hpp"
#include "flyby/error.hpp"

namespace flyby {

inline void check_stop(const Context& context) {
  if (context.stop.stop_requested()) throw Error(Error::Kind::cancelled, "cancelled");
}

/// Also a point at which the operation can be cancelled.
inline void report_progress(const Context& context, std::string_view stage, double fraction) {
  if (context.on_progress) context.on_progress(stage, fraction);
  check_stop(context);
}

inline void note(const Context& context, std::string_view message) {
  if (context.on_notice) context.on_notice(Severity::note, message);
}

inline void warn(const Context& context, std::string_view message) {
  if (context.on_notice) context.on_notice(Severity::warning, message);
}

}  // namespace flyby
