#include "flyby/archive.hpp"
#include "tools/command/command.hpp"

namespace flyby::command {
namespace {

Stats run_drop(const Call& call) {
  const std::string& target = call.arguments.operands[0];
  const DropOptions options{.before = call.arguments.quantity<Time>("--before")};
  Stats stats = drop(Target::parse(target), options, call.context);
  const std::string samples = counted(stats.samples, "sample");
  call.console.note(options.before ? "Dropped " + samples + " from " + target + "."
                                   : "Dropped " + target + ".");
  return stats;
}

}  // namespace

Command drop_command() {
  return {.name = "drop",
          .operands = "ARCHIVE:RELATION",
          .summary = "Remove a relation, or its oldest samples.",
          .groups = {{"Retention", {{"--before", "T", "Remove only the samples earlier than T."}}}},
          .examples = {"flyby drop ais:ships --before 2024-01-01", "flyby drop ais:trial"},
          .run = run_drop};
}

}  // namespace flyby::command
