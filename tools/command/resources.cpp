#include "tools/command/resources.hpp"

#include "flyby/quantity.hpp"

namespace flyby::command {

FlagGroup general_flags() {
  return {"General",
          {{"--memory", "SIZE",
            "Bound on resident memory, such as 1GB. Default: a quarter of what is allowed."},
           {"--threads", "N", "Default: all cores."},
           {"--temp-dir", "DIR", "Where to spill. Default: $TMPDIR, or /tmp."},
           {"--lock-timeout", "T", "How long to wait for another writer. Default: 10min."},
           {"--stats", "FILE", "Write what the command cost, as JSON."},
           {.name = "--quiet", .help = "Show only errors on standard error.", .alias = "-q"}}};
}

Context make_context(const Arguments& arguments, Console& console, std::stop_token stop) {
  Context context{
      .memory = arguments.read("--memory", parse_bytes).value_or(0),
      .threads = static_cast<unsigned>(arguments.integer("--threads", 1, 65'536).value_or(0)),
      .temp_dir = arguments.text("--temp-dir").value_or(""),
      .stop = std::move(stop)};
  if (const auto timeout = arguments.quantity<Duration>("--lock-timeout")) {
    context.lock_timeout = timeout->in({.time = TimeKind::calendar}, "--lock-timeout");
  }
  std::error_code ignored;
  if (arguments.has("--temp-dir") && !std::filesystem::is_directory(context.temp_dir, ignored)) {
    throw Error(Error::Kind::not_found,
                "--temp-dir: there is no folder " + context.temp_dir.string() + ".");
  }
  context.on_progress = [&console](std::string_view stage, double fraction) {
    console.progress(stage, fraction);
  };
  context.on_notice = [&console](Severity severity, std::string_view message) {
    severity == Severity::warning ? console.warn(message) : console.note(message);
  };
  return context;
}

}  // namespace flyby::command
