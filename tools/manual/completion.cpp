#include <fmt/core.h>

#include <algorithm>

#include "tools/command/command.hpp"
#include "tools/manual/manual.hpp"

namespace flyby::command {
namespace {

/// Each of a command's flags, once for each of its names.
std::vector<Flag> spellings(const Command& command) {
  std::vector<Flag> flags;
  for (const FlagGroup& group : command.groups) {
    for (const Flag& flag : group.flags) {
      flags.push_back(flag);
      if (!flag.alias.empty()) flags.push_back({flag.alias, flag.value, flag.help});
    }
  }
  flags.push_back({"--help", "", "Show the flags and examples."});
  return flags;
}

/// "a b" for a form that starts with "a|b", and otherwise nothing.
std::string choices(std::string_view form) {
  std::string words(form.substr(0, form.find(' ')));
  if (words.find('|') == words.npos) return {};
  std::ranges::replace(words, '|', ' ');
  return words;
}

bool takes_path(const Flag& flag) { return flag.value.starts_with("FILE") || flag.value == "DIR"; }

/// For use inside single quotes, with a backslash before each of `special`.
std::string quoted(std::string_view text, std::string_view special = {}) {
  std::string out;
  for (const char c : text) {
    if (special.find(c) != special.npos) out += '\\';
    out += c == '\'' ? "'\\''" : std::string(1, c);
  }
  return out;
}

}  // namespace

std::string bash_completion() {
  std::string names, cases;
  for (const Command& command : commands()) {
    names += fmt::format("{} ", command.name);
    std::string all;
    for (const Flag& flag : spellings(command)) {
      all += fmt::format(" {}", flag.name);
      if (flag.value.empty() || takes_path(flag)) continue;
      cases += fmt::format("    '{} {} '*) words='{}' ;;\n", command.name, flag.name,
                           choices(flag.value));
    }
    cases += fmt::format("    '{} '*' -'*) words='{}' ;;\n", command.name, all.substr(1));
    if (const std::string operands = choices(command.operands); !operands.empty()) {
      cases += fmt::format("    '{0} {0} '*) words='{1}' ;;\n", command.name, operands);
    }
  }
  return fmt::format(R"(_flyby() {{
  local words
  COMPREPLY=()
  # The command, the previous word and the current one.
  case "${{COMP_WORDS[1]}} $3 $2" in
    "$2 $1 $2" | 'help help '*) words='{}--help --version' ;;
{}    *) compopt -o default 2>/dev/null; return 0 ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -F _flyby flyby
)",
                     names, cases);
}

std::string fish_completion() {
  std::string text;
  for (const Command& command : commands()) {
    text += fmt::format("complete -c flyby -n __fish_use_subcommand -f -a {} -d '{}'\n",
                        command.name, quoted(command.summary));
    const std::string start =
        fmt::format("complete -c flyby -n '__fish_seen_subcommand_from {}'", command.name);
    if (const std::string operands = choices(command.operands); !operands.empty()) {
      text += fmt::format("{} -a '{}'\n", start, operands);
    }
    for (const Flag& flag : spellings(command)) {
      const bool is_long = flag.name.starts_with("--");
      const std::string value = flag.value.empty() ? ""
                                : takes_path(flag) ? " -r"
                                                   : " -x -a '" + choices(flag.value) + "'";
      text += fmt::format("{} {} {}{} -d '{}'\n", start, is_long ? "-l" : "-s",
                          flag.name.substr(is_long ? 2 : 1), value, quoted(flag.help));
    }
  }
  return text;
}

std::string zsh_completion() {
  std::string names, cases;
  for (const Command& command : commands()) {
    names += fmt::format("    '{}:{}'\n", command.name, quoted(command.summary));
    cases += fmt::format("  {}) _arguments \\\n", command.name);
    for (const Flag& flag : spellings(command)) {
      const std::string words = choices(flag.value);
      const std::string action = takes_path(flag) ? "_files"
                                 : words.empty()  ? " "
                                                  : '(' + words + ')';
      cases += fmt::format("    '{}[{}]{}' \\\n", flag.name, quoted(flag.help, "[]"),
                           flag.value.empty() ? "" : ':' + quoted(flag.value, ":") + ':' + action);
    }
    const std::string operands = choices(command.operands);
    cases += fmt::format("    {}'*:file:_files' ;;\n",
                         operands.empty() ? "" : "'1:name:(" + operands + ")' ");
  }
  return fmt::format(R"(#compdef flyby
if ((CURRENT == 2)); then
  local -a names=(
{}  )
  _describe command names
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                     names, cases);
}

}  // namespace flyby::command
