#pragma once

#include "flyby/load_options.hpp"
#include "flyby/source.hpp"
#include "tools/command/command.hpp"

namespace flyby::command {

/// How to read a data file: the flags of load, which every command with a SOURCE takes too.
FlagGroup input_flags();
LoadOptions load_options(const Arguments& arguments);

Source open_source(const Call& call, std::size_t operand = 0);

}  // namespace flyby::command
