#include "tools/command/join.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "tools/command/input.hpp"
#include "tools/command/report_file.hpp"
#include "tools/command/results.hpp"

namespace flyby::command {

JoinOptions join_options(const Arguments& arguments) {
  JoinOptions options{.within = *arguments.quantity<Distance>("--within"),
                      .vertical = arguments.quantity<Distance>("--vertical"),
                      .pairs = arguments.has("--pairs"),
                      .from = arguments.quantity<Time>("--from"),
                      .to = arguments.quantity<Time>("--to"),
                      .max_gap = arguments.quantity<Duration>("--max-gap"),
                      .max_speed = arguments.quantity<Speed>("--max-speed"),
                      .merge_gap = arguments.quantity<Duration>("--merge-gap"),
                      .min_duration = arguments.quantity<Duration>("--min-duration"),
                      .window = arguments.quantity<Duration>("--window")};
  using enum JoinAlgorithm;
  options.algorithm = arguments
                          .choice<JoinAlgorithm>("--algorithm", {{"adaptive", adaptive},
                                                                 {"layered", layered},
                                                                 {"sweep", sweep},
                                                                 {"rtree", rtree},
                                                                 {"brute", brute}})
                          .value_or(options.algorithm);
  options.cut_points =
      static_cast<int>(arguments.integer("--cut-points", 1, 100).value_or(options.cut_points));
  options.refinements =
      static_cast<int>(arguments.integer("--refinements", 0, 10).value_or(options.refinements));
  return options;
}

namespace {

void check_sources(const Arguments& arguments) {
  const auto is_file = [](const std::string& source) {
    std::error_code ignored;
    return source == "-" || std::filesystem::is_regular_file(source, ignored);
  };
  if (std::ranges::count(arguments.operands, "-") == 2) {
    throw_usage("only one source can be standard input.");
  }
  if (arguments.has("--rejects") && std::ranges::count_if(arguments.operands, is_file) == 2) {
    throw_usage("--rejects lists the rows of one source. Load the two files first.");
  }
}

Stats run_join(const Call& given) {
  const JoinOptions options = join_options(given.arguments);
  check_sources(given.arguments);
  ReportFile report(given);
  const Call& call = report.call();
  Results results(call);
  const bool with_itself = call.arguments.operands.size() == 1;
  const Source a = open_source(call, 0);
  const Source b = with_itself ? a : open_source(call, 1);

  const EncounterCallback write =
      report.start(a, with_itself ? nullptr : &b, options,
                   encounter_rows(results, a.schema(), b.schema(), options.pairs));
  const Stats stats = with_itself ? join(a, options, write, call.context)
                                  : join(a, b, options, write, call.context);
  results.commit();
  report.commit();
  call.console.note(fmt::format("Found {} among {} in {:.2f} s.",
                                counted(stats.rows, options.pairs ? "pair" : "encounter"),
                                counted(stats.samples, "sample"), stats.seconds));
  return stats;
}

}  // namespace

Command join_command() {
  const FlagGroup rules = {
      "What counts as an encounter",
      {{"--within", "D", "The distance, inclusive. Geographic units: m, km, ft, nm.", true},
       {"--vertical", "V", "Heights must also differ by less than V. D is then horizontal."},
       {"--pairs", "", "One row for each pair: its closest approach."},
       {"--from", "T", "Clip the tracks to start here: an ISO 8601 time, or a number."},
       {"--to", "T", "Clip the tracks to end here."},
       {"--max-gap", "T", "Do not connect samples more than T apart. Units: ms, s, min, h, d."},
       {"--max-speed", "V", "Do not connect a step faster than V. Units: m/s, km/h, kn."},
       {"--merge-gap", "T", "A pair's encounters at most T apart become one."},
       {"--min-duration", "T", "After merging, drop shorter encounters."}}};
  const FlagGroup tuning = {
      "Tuning (never changes the result)",
      {{"--algorithm", "adaptive|layered|sweep|rtree|brute", "Default: adaptive."},
       {"--cut-points", "K", "How many window lengths the optimizer compares."},
       {"--refinements", "N", "How often it repeats that around the best one."},
       {"--window", "T", "A fixed window length, in place of the optimizer."}}};
  FlagGroup output = output_flags();
  output.flags.push_back({"--report", "FILE.html", "Also write a page that shows the encounters."});
  return {.name = "join",
          .operands = "SOURCE [SOURCE]",
          .max_operands = 2,
          .summary = "Find when objects were within a distance of each other.",
          .groups = {rules, output, input_flags(), tuning},
          .examples = {"flyby join ships.csv.gz --within 100m --max-gap 10min",
                       "flyby join sim:p sim:q --within 10 --pairs -o pairs.csv"},
          .run = run_join};
}

}  // namespace flyby::command
