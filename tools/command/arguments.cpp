#include "tools/command/arguments.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

namespace flyby::command {
namespace {

double read_number(std::string_view flag, std::string_view text) {
  std::string_view digits = text;
  while (digits.starts_with(' ') || digits.starts_with('+')) digits.remove_prefix(1);
  while (digits.ends_with(' ')) digits.remove_suffix(1);
  double number = 0;
  const char* const last = digits.data() + digits.size();
  const auto [end, error] = std::from_chars(digits.data(), last, number);
  if (error != std::errc() || end != last || !std::isfinite(number)) {
    throw_usage(fmt::format("{}: cannot read \"{}\" as a number.", flag, text));
  }
  return number;
}

}  // namespace

void throw_usage(const std::string& message) { throw Error(Error::Kind::usage, message); }

bool Arguments::has(std::string_view flag) const { return flags.contains(flag); }

std::optional<std::string> Arguments::text(std::string_view flag) const {
  const auto found = flags.find(flag);
  if (found == flags.end()) return std::nullopt;
  return found->second;
}

std::vector<std::string> Arguments::list(std::string_view flag) const {
  const std::optional<std::string> value = text(flag);
  if (!value) return {};
  std::vector<std::string> items(1);
  for (const char c : *value) {
    if (c == ',') {
      items.emplace_back();
    } else {
      items.back() += c;
    }
  }
  return items;
}

std::optional<double> Arguments::number(std::string_view flag) const {
  const std::optional<std::string> value = text(flag);
  if (!value) return std::nullopt;
  return read_number(flag, *value);
}

std::vector<double> Arguments::numbers(std::string_view flag) const {
  std::vector<double> values;
  for (const std::string& item : list(flag)) values.push_back(read_number(flag, item));
  return values;
}

std::optional<std::int64_t> Arguments::integer(std::string_view flag, std::int64_t least,
                                               std::int64_t most) const {
  const std::optional<double> value = number(flag);
  if (!value) return std::nullopt;
  if (*value != std::floor(*value) || *value < static_cast<double>(least) ||
      *value > static_cast<double>(most) || std::fabs(*value) > 0x1p53) {
    throw_usage(fmt::format("{} must be a whole number from {} to {}.", flag, least, most));
  }
  return static_cast<std::int64_t>(*value);
}

}  // namespace flyby::command
