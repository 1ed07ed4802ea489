#pragma once

#include "flyby/join.hpp"
#include "tools/command/arguments.hpp"

namespace flyby::command {

JoinOptions join_options(const Arguments& arguments);

}  // namespace flyby::command
