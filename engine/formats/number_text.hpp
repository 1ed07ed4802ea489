#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

#include "flyby/load_options.hpp"

namespace flyby {

/// Settles the two spellings that do not explain themselves, 1.234 and 1,234.
struct NumberStyle {
  char decimal = '.';
  bool grouped = false;  ///< The other mark separates thousands. Otherwise it is refused there.
};

/// What `--decimal` states. Throws Error::Kind::usage.
std::optional<NumberStyle> stated_number_style(const LoadOptions& options);

/// A finite number, correctly rounded, with a decimal point or comma and any grouping of thousands.
std::optional<double> parse_number(std::string_view text, NumberStyle style = {});

/// A fast twin of parse_number() for a minus sign and up to 8 digits and decimal point. It returns
/// false for anything else. 9 bytes from the start of `text` must be readable.
[[gnu::always_inline]] inline bool parse_short_number(std::string_view text, double& value) {
  // By the sign, and by the byte that holds the point.
  static constexpr std::array<std::array<double, 8>, 2> divisors = {
      {{1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1, 1}, {-1e7, -1e6, -1e5, -1e4, -1e3, -1e2, -1e1, -1}}};
  constexpr std::uint64_t each = 0x0101010101010101;
  const std::uint64_t negative = *text.data() == '-' ? 1 : 0;
  const std::size_t size = text.size() - negative;
  if (size - 1 >= 8 || std::endian::native != std::endian::little) return false;
  std::uint64_t word = 0;
  std::memcpy(&word, text.data() + negative, 8);
  // One digit in each byte, after leading zeros. Of digits and the point, only the point has bit 4.
  word = (word ^ ('0' * each)) << (64 - 8 * size);
  std::size_t point = 7;
  if (const std::uint64_t points = word & (0x10 * each)) {
    const std::uint64_t lowest = points & -points;
    const std::uint64_t before = (lowest >> 4) - 1;
    word ^= (lowest >> 4) * ('.' ^ '0');
    if ((word & ((lowest >> 4) * 0xff)) != 0 || size == 1) return false;
    word += (word & before) * 0xff;  // Moves the digits before the point into its place.
    point = static_cast<std::size_t>(std::countr_zero(points)) / 8;
  }
  if (((word | (word + 6 * each)) & (0xf0 * each)) != 0) return false;
  word = (word * (1 + (10 << 8)) >> 8) & 0x00ff00ff00ff00ff;
  word = (word * (1 + (100 << 16)) >> 16) & 0x0000ffff0000ffff;
  const auto whole = static_cast<std::int64_t>(word * (1 + (std::uint64_t{10'000} << 32)) >> 32);
  // Both operands are exact, so the quotient is correctly rounded.
  value = static_cast<double>(whole) / divisors[negative][point];
  return true;
}

/// Degrees as a number, or as in 40.5°N, W74.02 and 40°30'15"N. `hemispheres` is "NS" or "EW".
std::optional<double> parse_degrees(std::string_view text, std::string_view hemispheres,
                                    NumberStyle style);

/// What the numbers of a table show of its style.
struct NumberEvidence {
  bool point = false;       ///< A point that can only be decimal.
  bool comma = false;       ///< A comma that can only be decimal.
  bool grouped = false;     ///< A point or comma that can only separate thousands.
  bool open_comma = false;  ///< As in 1,234.

  void add(std::string_view text);
};

}  // namespace flyby
