#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "flyby/context.hpp"
#include "flyby/stats.hpp"
#include "tools/command/arguments.hpp"
#include "tools/command/console.hpp"

namespace flyby::command {

struct Flag {
  std::string_view name;  ///< "--within" or "-k". Arguments knows the flag by this.
  /// What help shows for the value: "D", or choices as "m|ft". Empty for a switch. One that starts
  /// with "FILE" is a file to be written.
  std::string_view value;
  std::string_view help;
  bool required = false;
  std::string_view alias;  ///< A second name.
};

struct FlagGroup {
  std::string_view title;
  std::vector<Flag> flags;
};

/// One run of a command.
struct Call {
  const Arguments& arguments;
  Context context;  ///< From the resource flags, and wired to the console and to Ctrl-C.
  Console& console;
};

/// Parsing, help, the manual page and shell completion are all made from this.
struct Command {
  std::string_view name;
  std::string_view operands;  ///< As help shows them.
  std::size_t min_operands = 1;
  std::size_t max_operands = 1;
  std::string_view summary;
  std::vector<FlagGroup> groups;  ///< The table adds the flags that every command takes.
  std::vector<std::string_view> examples;
  Stats (*run)(const Call&) = nullptr;  ///< Returns what --stats writes.
};

/// The table of commands, in the order of help.
const std::vector<Command>& commands();

}  // namespace flyby::command
