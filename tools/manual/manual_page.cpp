#include <fmt/core.h>

#include <algorithm>

#include "tools/command/help.hpp"
#include "tools/command/input.hpp"
#include "tools/command/resources.hpp"
#include "tools/command/results.hpp"
#include "tools/manual/manual.hpp"

namespace flyby::command {
namespace {

constexpr std::string_view introduction = R"(.SH NAME
flyby \- find when moving objects came close to each other
.SH SYNOPSIS
.B flyby
.IR COMMAND " ..."
.SH DESCRIPTION
An archive is a folder of named relations.
A relation holds the samples of moving objects, or a motion function for each.
.PP
A
.I SOURCE
is ARCHIVE:RELATION, an archive with one relation, a data file, or \- for standard input.
A
.I TARGET
is ARCHIVE:RELATION, and is created when missing.
Results go to standard output as CSV, and messages to standard error.
)";

constexpr std::string_view conclusion = R"(.SH EXIT STATUS
0 for success, even with no rows.
1 for a fault in the data, the archive or the disk.
2 for wrong usage.
.SH SEE ALSO
The pages in share/doc/flyby, under the prefix that Flyby is installed in.
)";

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) {
    escaped += c == '-' ? "\\-" : c == '\\' ? "\\e" : c == '\'' ? "\\(aq" : std::string(1, c);
  }
  return escaped;
}

std::string entry(const Flag& flag) {
  const std::string alias = flag.alias.empty() ? "" : ", " + roff(flag.alias);
  return fmt::format(".TP\n\\fB{}{}\\fR \\fI{}\\fR\n{}\n", roff(flag.name), alias, roff(flag.value),
                     roff(flag.help));
}

/// A flag of a group that many commands take is described once, after them.
std::string section(const Command& command, const std::vector<FlagGroup>& shared) {
  std::string text = fmt::format(".SS {}\n{}\n", roff(synopsis(command)), roff(command.summary));
  std::string others;
  for (const FlagGroup& group : command.groups) {
    const auto same = std::ranges::find(shared, group.title, &FlagGroup::title);
    for (const Flag& flag : group.flags) {
      const bool described =
          same != shared.end() && std::ranges::count(same->flags, flag.name, &Flag::name) > 0;
      if (!described) text += entry(flag);
    }
    if (same == shared.end()) continue;
    others += fmt::format("{}\\fI{}\\fR", others.empty() ? "" : ", ",
                          roff(group.title.substr(0, group.title.find(" ("))));
  }
  text += ".PP\nSee also under SHARED FLAGS: " + others + ".\n";
  for (const std::string_view example : command.examples) text += ".IP\n" + roff(example) + '\n';
  return text;
}

}  // namespace

std::string manual_page() {
  const std::vector shared = {input_flags(), output_flags(), general_flags()};
  std::string version = version_text();
  version.pop_back();
  std::string text =
      fmt::format(".TH FLYBY 1 \"\" \"{}\"\n.nh\n.ad l\n{}.SH COMMANDS\n", version, introduction);
  for (const Command& command : commands()) text += section(command, shared);
  text += ".SH SHARED FLAGS\n";
  for (const FlagGroup& group : shared) {
    text += ".SS " + roff(group.title) + '\n';
    for (const Flag& flag : group.flags) text += entry(flag);
  }
  return text.append(conclusion);
}

}  // namespace flyby::command
