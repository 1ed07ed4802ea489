#pragma once

#include <cstdint>
#include <initializer_list>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "flyby/error.hpp"

namespace flyby::command {

class Host;

[[noreturn]] void throw_usage(const std::string& message);

/// What was typed after a command's name. A flag that was not given reads as empty. One whose value
/// cannot be read throws Error::Kind::usage, naming it.
struct Arguments {
  std::vector<std::string> operands;
  std::map<std::string, std::string, std::less<>> flags;
  Host* host = nullptr;  ///< Set when another program runs the command.

  bool has(std::string_view flag) const;
  std::optional<std::string> text(std::string_view flag) const;
  std::vector<std::string> list(std::string_view flag) const;  ///< Split at commas.
  std::optional<double> number(std::string_view flag) const;
  std::vector<double> numbers(std::string_view flag) const;
  std::optional<std::int64_t> integer(std::string_view flag, std::int64_t least,
                                      std::int64_t most = std::numeric_limits<int>::max()) const;

  /// A Distance, Speed, Duration, Time, or anything else that is made from text.
  template <class Value>
  std::optional<Value> quantity(std::string_view flag) const {
    return read(flag, [](std::string_view text) { return Value(text); });
  }

  template <class Reader>
  auto read(std::string_view flag, Reader reader) const -> std::optional<decltype(reader(flag))> {
    const std::optional<std::string> value = text(flag);
    if (!value) return std::nullopt;
    try {
      return reader(*value);
    } catch (const Error& error) {
      throw_usage(std::string(flag) + ": " + error.what());
    }
  }

  template <class Value>
  std::optional<Value> choice(
      std::string_view flag,
      std::initializer_list<std::pair<std::string_view, Value>> choices) const {
    return read(flag, [&](std::string_view text) {
      std::string names;
      for (const auto& [name, value] : choices) {
        if (name == text) return value;
        names.append(names.empty() ? "" : ", ").append(name);
      }
      throw_usage('"' + std::string(text) + "\" is not one of " + names + '.');
    });
  }
};

}  // namespace flyby::command
