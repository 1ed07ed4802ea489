#include "tools/command/results.hpp"

#include <unistd.h>

namespace flyby::command {
namespace {

OutputOptions output_options(const Arguments& arguments) {
  if (arguments.text("--format") == "parquet") {
    throw_usage(
        "only the flyby command of the Python package writes Parquet. Install that with pip, or "
        "write CSV.");
  }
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
           {"--format", "csv|jsonl|geojson|parquet",
            "Default: by the file's ending, or csv. Parquet needs the command that pip installs."},
           {"--verbatim", "", "Put no apostrophe before an id that looks like a formula."}}};
}

Results::Results(const Call& call)
    : hosted_(call.arguments.host != nullptr ? call.arguments.host->take_rows(call.arguments)
                                             : nullptr),
      writer_(hosted_
                  ? nullptr
                  : std::make_unique<RowWriter>(output_options(call.arguments), call.context.stop)),
      sink_(hosted_ ? static_cast<RowSink&>(*hosted_) : *writer_),
      shared_terminal_(prints_to_terminal(call.arguments) ? &call.console : nullptr) {}

void Results::add(std::span<const Cell> row) {
  take_terminal();
  sink_.add(row);
}

void Results::commit() {
  take_terminal();
  hosted_ ? hosted_->commit() : writer_->commit();
}

void Results::take_terminal() {
  if (shared_terminal_ != nullptr) std::exchange(shared_terminal_, nullptr)->end_progress();
}

}  // namespace flyby::command
