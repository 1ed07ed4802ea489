#include "tools/command/results.hpp"

#include <unistd.h>

namespace flyby::command {
namespace {

OutputOptions output_options(const Arguments& arguments) {
  return {
      .path = arguments.text("-o").value_or("-"),
      .format = arguments.choice<OutputFormat>("--format", {{"csv", OutputFormat::csv},
                                                            {"jsonl", OutputFormat::jsonl},
                                                            {"geojson", OutputFormat::geojson}}),
      .verbatim = arguments.has("--verbatim")};
}

bool prints_to_terminal(const Arguments& arguments) {
  return arguments.text("-o").value_or("-") == "-" && ::isatty(STDOUT_FILENO) != 0;
}

}  // namespace

FlagGroup output_flags() {
  return {"Output",
          {{.name = "-o",
            .value = "FILE",
            .help = "Write to a file, which appears whole or not at all.",
            .alias = "--output"},
           {"--format", "csv|jsonl|geojson", "Default: by the file's ending, or csv."},
           {"--verbatim", "", "Put no apostrophe before an id that looks like a formula."}}};
}

Results::Results(const Call& call)
    : writer_(output_options(call.arguments), call.context.stop),
      shared_terminal_(prints_to_terminal(call.arguments) ? &call.console : nullptr) {}

void Results::add(std::span<const Cell> row) {
  take_terminal();
  writer_.add(row);
}

void Results::commit() {
  take_terminal();
  writer_.commit();
}

void Results::take_terminal() {
  if (shared_terminal_ != nullptr) std::exchange(shared_terminal_, nullptr)->end_progress();
}

}  // namespace flyby::command
