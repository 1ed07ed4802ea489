#pragma once

#include <string>

#include "tools/command/command.hpp"

namespace flyby::command {

std::string version_text();
std::string overview_text();
std::string help_text(const Command& command);

/// "flyby join SOURCE [SOURCE] --within D [flags]"
std::string synopsis(const Command& command);

}  // namespace flyby::command
