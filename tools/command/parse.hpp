#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/command/command.hpp"

namespace flyby::command {

/// Reads the words after a command's name, or returns nothing when they ask for help.
/// Throws Error::Kind::usage.
std::optional<Arguments> parse(const Command& command, const std::vector<std::string>& words);

}  // namespace flyby::command
