#include <fmt/core.h>

#include <chrono>

#include "flyby/load.hpp"
#include "tools/command/results.hpp"
#include "tools/workloads/workload.hpp"

namespace flyby::command {
namespace {

using namespace workloads;

void refuse_flags(const Arguments& arguments, std::initializer_list<std::string_view> flags,
                  std::string_view what) {
  for (const std::string_view flag : flags) {
    if (arguments.has(flag)) throw_usage(fmt::format("{} does not apply to {}.", flag, what));
  }
}

std::unique_ptr<Workload> make_workload(const Arguments& arguments) {
  const std::string& name = arguments.operands[0];
  const auto objects = arguments.integer("--objects", 1, 10'000'000);
  const std::uint64_t seed = arguments.integer("--seed", 0, std::int64_t{1} << 53).value_or(1);
  if (name == "harbour") {
    refuse_flags(arguments, {"--ticks", "--part"}, name);
    const double seconds = arguments.quantity<Duration>("--duration")
                               .value_or(3600)
                               .in({.time = TimeKind::calendar}, "--duration");
    if (seconds > 36'500.0 * 86'400) throw_usage("--duration must be at most 36500d.");
    return harbour({.ships = objects.value_or(200), .seconds = seconds, .seed = seed});
  }
  if (name != "collision" && name != "injection") {
    throw_usage(
        fmt::format("there is no workload \"{}\". Choose collision, injection or harbour.", name));
  }
  refuse_flags(arguments, {"--duration"}, name);
  const CloudOptions options{
      .objects = objects.value_or(1000),
      .ticks = arguments.integer("--ticks", 1).value_or(1000),
      .part =
          arguments.choice<Part>("--part", {{"p", Part::p}, {"q", Part::q}}).value_or(Part::both),
      .seed = seed};
  return name == "collision" ? collision(options) : injection(options);
}

template <class Consumer>
std::uint64_t drain(Workload& workload, const Call& call, const Consumer& consume) {
  std::uint64_t samples = 0;
  for (auto batch = workload.next(); !batch.empty(); batch = workload.next()) {
    if (call.context.stop.stop_requested()) throw Error(Error::Kind::cancelled, "cancelled");
    call.console.progress("generating", workload.progress());
    consume(batch);
    samples += batch.size();
  }
  return samples;
}

Stats write_archive(Workload& workload, const Call& call) {
  refuse_flags(call.arguments, {"-o", "--format", "--verbatim"}, "a TARGET");
  Appender appender(Target::parse(call.arguments.operands[1]), workload.schema(), call.context);
  drain(workload, call, [&](std::span<const Sample> batch) { appender.add(batch); });
  return appender.commit().stats;
}

Stats write_rows(Workload& workload, const Call& call) {
  const auto start = std::chrono::steady_clock::now();
  Results results(call);
  const SampleCallback write = sample_rows(results, workload.schema());
  const std::uint64_t samples = drain(workload, call, [&](std::span<const Sample> batch) {
    for (const Sample& sample : batch) write(sample);
  });
  results.commit();
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  return {.seconds = taken.count(), .samples = samples, .rows = samples};
}

Stats run_generate(const Call& call) {
  const std::unique_ptr<Workload> workload = make_workload(call.arguments);
  Stats stats = call.arguments.operands.size() == 2 ? write_archive(*workload, call)
                                                    : write_rows(*workload, call);
  call.console.note(
      fmt::format("Generated {} in {:.2f} s.", counted(stats.samples, "sample"), stats.seconds));
  return stats;
}

}  // namespace

Command generate_command() {
  const FlagGroup size = {
      "Workload",
      {{"--objects", "N", "Stars in each galaxy or particles in each gas (1000), or ships (200)."},
       {"--ticks", "N", "Samples of each star or particle. Default: 1000."},
       {"--part", "p|q", "Only one of the two galaxies or gases."},
       {"--duration", "T", "How long the harbour runs. Default: 1h."},
       {"--seed", "N", "The same seed gives the same samples. Default: 1."}}};
  return {.name = "generate",
          .operands = "collision|injection|harbour [TARGET]",
          .max_operands = 2,
          .summary = "Make a synthetic workload, as rows or straight into an archive.",
          .groups = {size, output_flags()},
          .examples = {"flyby generate harbour --duration 6h -o harbour.csv",
                       "flyby generate collision sim:p --part p --objects 10000"},
          .run = run_generate};
}

}  // namespace flyby::command
