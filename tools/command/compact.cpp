#include <fmt/core.h>

#include "flyby/archive.hpp"
#include "tools/command/command.hpp"

namespace flyby::command {
namespace {

Stats run_compact(const Call& call) {
  const std::string& archive = call.arguments.operands[0];
  Stats stats = compact(archive, call.context);
  call.console.note(fmt::format("Compacted {} in {:.2f} s.", archive, stats.seconds));
  return stats;
}

}  // namespace

Command compact_command() {
  return {.name = "compact",
          .operands = "ARCHIVE",
          .summary = "Merge the runs that many small loads leave.",
          .examples = {"flyby compact ais --memory 1GB"},
          .run = run_compact};
}

}  // namespace flyby::command
