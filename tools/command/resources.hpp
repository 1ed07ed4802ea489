#pragma once

#include "tools/command/command.hpp"

namespace flyby::command {

/// The flags that every command takes.
FlagGroup general_flags();

Context make_context(const Arguments& arguments, Console& console, std::stop_token stop);

}  // namespace flyby::command
