#pragma once

#include <stop_token>

namespace flyby::command {

/// Turns Ctrl-C, SIGTERM and SIGHUP into a stop request, and a closed pipe or a file size limit
/// into a failed write.
std::stop_token catch_signals();

/// Ends a cancelled command by the signal behind it, as a shell expects: the one that was caught,
/// or else SIGPIPE.
[[noreturn]] void end_by_signal();

}  // namespace flyby::command
