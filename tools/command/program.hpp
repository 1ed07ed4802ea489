#pragma once

#include <stop_token>
#include <string>
#include <vector>

#include "tools/command/command.hpp"

namespace flyby::command {

/// Throws Error::Kind::usage.
const Command& find_command(std::string_view name);

/// Runs one command, with its general flags.
Stats run_command(const Command& command, const Arguments& arguments, Console& console,
                  const std::stop_token& stop);

/// The whole program, which takes over the process's signals. `words` follow the program's name,
/// and `host` may be null. Returns the exit status.
int run_program(const std::vector<std::string>& words, Host* host);

}  // namespace flyby::command
