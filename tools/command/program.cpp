#include "tools/command/program.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>

#include "flyby/output.hpp"
#include "tools/command/help.hpp"
#include "tools/command/parse.hpp"
#include "tools/command/resources.hpp"
#include "tools/command/signals.hpp"

namespace flyby::command {
namespace {

namespace fs = std::filesystem;

/// Were a standard stream closed, an archive's file could take its number and be printed into.
void occupy_standard_streams() {
  for (int stream = 0; stream < 3; ++stream) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
  }
}

/// Refuses an output that would replace an input or another output.
void check_outputs(const Command& command, const Arguments& arguments) {
  std::vector<fs::path> taken(arguments.operands.begin(), arguments.operands.end());
  for (const FlagGroup& group : command.groups) {
    for (const Flag& flag : group.flags) {
      const std::optional<std::string> path = arguments.text(flag.name);
      if (!path || !flag.value.starts_with("FILE") || *path == "-") continue;
      std::error_code ignored;
      if (fs::is_other(*path, ignored)) continue;
      const auto place = [&](const fs::path& file) {
        return fs::weakly_canonical(fs::absolute(file, ignored), ignored);
      };
      if (std::ranges::find(taken, place(*path), place) != taken.end()) {
        throw_usage(
            fmt::format("{} would replace {}, which this command also uses.", flag.name, *path));
      }
      taken.emplace_back(*path);
    }
  }
}

void print(std::string_view text) { OutputFile("-").write(text); }

}  // namespace

const Command& find_command(std::string_view name) {
  const auto found = std::ranges::find(commands(), name, &Command::name);
  if (found == commands().end()) {
    throw_usage(fmt::format("there is no command \"{}\". See flyby --help.", name));
  }
  return *found;
}

Stats run_command(const Command& command, const Arguments& arguments, Console& console,
                  const std::stop_token& stop) {
  if (arguments.has("--quiet")) console.silence();
  check_outputs(command, arguments);
  const Call call{arguments, make_context(arguments, console, stop), console};
  std::optional<OutputFile> stats_file;
  if (const auto path = arguments.text("--stats")) stats_file.emplace(*path, stop);

  Stats stats = command.run(call);
  if (!stats_file) return stats;
  console.end_progress();
  stats_file->write(to_json(stats));
  stats_file->commit();
  return stats;
}

namespace {

void dispatch(const std::vector<std::string>& words, Host* host, Console& console) {
  const std::stop_token stop = catch_signals();
  if (words.empty()) throw_usage("no command was given. See flyby --help.");
  if (words[0] == "--version") return print(version_text());
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    return print(words.size() == 1 ? overview_text() : help_text(find_command(words[1])));
  }
  const Command& command = find_command(words[0]);
  std::optional<Arguments> arguments = parse(command, {words.begin() + 1, words.end()});
  if (!arguments) return print(help_text(command));
  arguments->host = host;
  run_command(command, *arguments, console, stop);
}

}  // namespace

int run_program(const std::vector<std::string>& words, Host* host) {
  occupy_standard_streams();
  Console console;
  try {
    dispatch(words, host, console);
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::cancelled) {
      console.end_progress();
      end_by_signal();
    }
    console.error(error.what());
    if (error.kind() == Error::Kind::usage) return 2;
  } catch (const std::bad_alloc&) {
    console.error("out of memory. Pass a lower --memory, so that more is spilled to disk.");
  } catch (const std::exception& error) {
    console.error(error.what());
  }
  return console.failed() ? 1 : 0;
}

}  // namespace flyby::command
