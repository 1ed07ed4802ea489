#include "flyby/archive.hpp"
#include "tools/command/command.hpp"

namespace flyby::command {
namespace {

Stats run_verify(const Call& call) {
  const std::string& archive = call.arguments.operands[0];
  const auto [damage, stats] = verify(archive, call.context);
  for (const auto& [relation, message] : damage) call.console.error(relation + ": " + message);
  if (damage.empty()) {
    call.console.note(archive + " is sound: " + counted(stats.pages_read, "page") + " checked.");
  } else {
    call.console.error(archive + " is damaged in " + counted(damage.size(), "place") +
                       ". flyby export --salvage gets out what is left.");
  }
  return stats;
}

}  // namespace

Command verify_command() {
  return {.name = "verify",
          .operands = "ARCHIVE",
          .summary = "Check every page, index and catalog entry, and name what is damaged.",
          .examples = {"flyby verify ais"},
          .run = run_verify};
}

}  // namespace flyby::command
