#include "flyby/export.hpp"

#include "flyby/query_rows.hpp"
#include "tools/command/input.hpp"
#include "tools/command/results.hpp"

namespace flyby::command {
namespace {

Stats export_motions(const Call& call, const Source& source, Results& results) {
  if (call.arguments.has("--from") || call.arguments.has("--to") ||
      call.arguments.has("--salvage")) {
    throw_usage(
        "--from, --to and --salvage are for histories. For positions at a time, use locate.");
  }
  const Stats stats = select_motions(source, {.object = call.arguments.text("--object")},
                                     motion_rows(results, motion_model(source)), call.context);
  results.commit();
  call.console.note("Exported " + counted(stats.rows, "motion function") + ".");
  return stats;
}

Stats run(const Call& call) {
  const ExportOptions options{.object = call.arguments.text("--object"),
                              .from = call.arguments.quantity<Time>("--from"),
                              .to = call.arguments.quantity<Time>("--to"),
                              .salvage = call.arguments.has("--salvage")};
  Results results(call);
  const Source source = open_source(call);
  if (source.info().kind == RelationKind::motion) return export_motions(call, source, results);
  const Stats stats =
      export_samples(source, options, sample_rows(results, source.schema()), call.context);
  results.commit();

  call.console.note("Exported " + counted(stats.rows, "sample") + ".");
  const auto damaged = stats.details.find("damaged_pages");
  if (damaged != stats.details.end() && damaged->second > 0) {
    call.console.error("the export lacks the samples of " +
                       counted(static_cast<std::uint64_t>(damaged->second), "damaged page") + ".");
  }
  return stats;
}

}  // namespace

Command export_command() {
  const FlagGroup selection = {
      "Which samples",
      {{"--object", "ID", "Only this object's."},
       {"--from", "T", "None before this: an ISO 8601 time, or a number."},
       {"--to", "T", "None after this."},
       {"--salvage", "", "Pass over damaged pages. If there are any, the exit status is 1."}}};
  return {.name = "export",
          .operands = "SOURCE",
          .summary = "Write samples exactly as they were loaded, in order of time and id.",
          .groups = {selection, output_flags(), input_flags()},
          .examples = {"flyby export ais:ships --object 367000140 -o track.geojson"},
          .run = run};
}

}  // namespace flyby::command
