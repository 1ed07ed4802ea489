#include "tools/command/parse.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

namespace flyby::command {

std::optional<Arguments> parse(const Command& command, const std::vector<std::string>& words) {
  const std::string name = "flyby " + std::string(command.name);
  const std::string see_help = ". See " + name + " --help.";

  CLI::App app;
  app.allow_extras();
  std::vector<std::pair<Flag, const CLI::Option*>> options;
  for (const FlagGroup& group : command.groups) {
    for (const Flag& flag : group.flags) {
      std::string names(flag.name);
      if (!flag.alias.empty()) names.append(",").append(flag.alias);
      CLI::Option* option = flag.value.empty()
                                ? app.add_flag(names)->disable_flag_override()
                                : app.add_option(names)->type_name(std::string(flag.value));
      options.emplace_back(flag, option->take_all());
    }
  }
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::CallForHelp&) {
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    const bool lacks_value = std::string_view(error.what()).ends_with(" missing");
    throw_usage((lacks_value ? words.back() + " needs a value" : error.what()) + see_help);
  }

  Arguments arguments;
  bool flags_ended = false;
  for (const std::string& word : app.remaining()) {
    if (flags_ended || word.size() < 2 || word[0] != '-') {
      arguments.operands.push_back(word);
    } else if (word == "--") {
      flags_ended = true;
    } else {
      throw_usage(name + " has no flag " + word + see_help);
    }
  }
  if (arguments.operands.size() < command.min_operands) {
    throw_usage(name + " needs " + std::string(command.operands) + see_help);
  }
  if (arguments.operands.size() > command.max_operands) {
    throw_usage(name + " takes " + std::string(command.operands) + ", so \"" +
                arguments.operands[command.max_operands] + "\" is one too many" + see_help);
  }
  for (const auto& [flag, option] : options) {
    const std::string flag_name(flag.name);
    if (option->count() == 0 && flag.required) {
      throw_usage(name + " needs " + flag_name + " " + std::string(flag.value) + see_help);
    }
    if (option->count() > 1 && !flag.value.empty()) throw_usage(flag_name + " is given twice.");
    if (option->count() > 0) arguments.flags[flag_name] = option->results().front();
  }
  return arguments;
}

}  // namespace flyby::command
