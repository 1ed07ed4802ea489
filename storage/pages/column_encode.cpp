#include <cmath>
#include <optional>

#include "storage/pages/column_packing.hpp"

namespace flyby {
namespace {

/// A column as integers, before they are packed.
struct Integers {
  ColumnHeader header;
  std::vector<std::uint64_t> values;
  std::string exceptions;
};

/// The whole number that gives back exactly `value` when divided by `scale`, if there is one.
inline std::optional<std::int64_t> scaled(double value, double scale) {
  const double product = value * scale;
  const double size = std::abs(product);
  if (!(size < 0x1p53)) return std::nullopt;
  const auto whole =
      static_cast<std::int64_t>(product + std::copysign(size < 0x1p52 ? 0.5 : 0, product));
  const double back = static_cast<double>(whole) / scale;
  if (std::bit_cast<std::uint64_t>(back) != std::bit_cast<std::uint64_t>(value)) return {};
  return whole;
}

/// The decimals that a few of the values need, in ascending order. The size of the table is "none".
std::array<std::size_t, 12> sample_exponents(std::span<const double> values) {
  std::array<std::size_t, 12> exponents{};
  for (std::size_t i = 0; i < exponents.size(); ++i) {
    const double value = values[(2 * i + 1) * values.size() / (2 * exponents.size())];
    std::size_t& exponent = exponents[i];
    while (exponent < powers_of_ten.size() && !scaled(value, powers_of_ten[exponent])) ++exponent;
  }
  std::ranges::sort(exponents);
  return exponents;
}

/// An exception takes the place of the value before it, which keeps the differences small.
bool scaled_with_exceptions(std::span<const double> values, double scale,
                            std::size_t most_exceptions, Integers& out) {
  const auto first = std::ranges::find_if(values, [&](double v) { return !!scaled(v, scale); });
  if (first == values.end()) return false;
  std::int64_t previous = *scaled(*first, scale);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (const auto whole = scaled(values[i], scale)) {
      previous = *whole;
    } else {
      if (++out.header.exceptions > most_exceptions) return false;
      put(out.exceptions, static_cast<std::uint16_t>(i));
      put(out.exceptions, values[i]);
    }
    out.values[i] = previous;
  }
  return true;
}

bool as_decimals(std::span<const double> values, std::size_t exponent, std::size_t most_exceptions,
                 Integers& out) {
  if (exponent >= powers_of_ten.size()) return false;
  const double scale = powers_of_ten[exponent];
  out.header = {.exponent = static_cast<std::uint16_t>(exponent)};
  out.exceptions.clear();
  if (!scale_wholes(values, scale, out.values.data()) &&
      !scaled_with_exceptions(values, scale, most_exceptions, out)) {
    return false;
  }
  return reduce_wholes(out.values, out.header);
}

Integers as_integers(std::span<const double> values) {
  Integers out{.values = std::vector<std::uint64_t>(values.size())};
  const auto exponents = sample_exponents(values);
  const std::size_t usual = exponents[exponents.size() * 2 / 3];
  if (as_decimals(values, usual, values.size() / 32, out) ||
      as_decimals(values, usual + 1, values.size() / 32, out) ||
      as_decimals(values, exponents.back(), values.size() / 32, out) ||
      as_decimals(values, usual, values.size() / 3, out)) {
    return out;
  }
  out.header = {.base = std::bit_cast<std::int64_t>(values[0])};
  out.exceptions.clear();
  for (std::size_t i = 0; i < values.size(); ++i) {
    out.values[i] = std::bit_cast<std::uint64_t>(values[i]) - out.header.base;
  }
  return out;
}

}  // namespace

void encode_column(std::span<const double> values, PieceSizes sizes, std::string& out) {
  Integers integers = as_integers(values);
  std::string groups;
  std::vector<std::uint64_t> words;
  integers.header.words = pack_groups(integers.values.data(), sizes, groups, words);
  put(out, integers.header);
  out += groups;
  out += integers.exceptions;
  out.append(reinterpret_cast<const char*>(words.data()), words.size() * sizeof words[0]);
}

}  // namespace flyby
