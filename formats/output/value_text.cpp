#include "formats/output/value_text.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace flyby {
namespace {

/// Writes `value` as exactly `count` digits, and returns their end.
constexpr char* put_digits(char* at, std::uint32_t value, int count) {
  for (int i = count - 1; i >= 0; --i, value /= 10) at[i] = static_cast<char>('0' + value % 10);
  return at + count;
}

/// The eight digits of a number, as bytes from 0 to 9 with the first in the lowest.
std::uint64_t digits_of(std::uint32_t number) {
  const std::uint64_t fours = number / 10'000 | std::uint64_t{number % 10'000} << 32;
  const std::uint64_t hundreds = fours * 10'486 >> 20 & 0x7f'0000'007f;
  const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const std::uint64_t tens = twos * 103 >> 10 & 0xf'000f'000f'000f;
  return tens | (twos - 10 * tens) << 8;
}

void put_eight(char* at, std::uint64_t digits) {
  digits += 0x3030'3030'3030'3030;
  std::memcpy(at, &digits, sizeof digits);
}

/// Most coordinates have at most nine decimals. No two decimals of 15 digits share a double, so one
/// that reads back is the shortest. Returns null for any other number.
char* put_short_decimal(char* at, double number) {
  const double size = std::fabs(number);
  if (!(size >= 1e-4 && size < 1e8)) return nullptr;
  const bool small = size < 1e6;
  const double scale = small ? 1e9 : 1e6;
  const std::int64_t units = std::lrint(size * scale);
  if (static_cast<double>(units) / scale != size) return nullptr;
  const auto billionths = static_cast<std::uint64_t>(small ? units : units * 1000);
  *at = '-';
  at += number < 0 ? 1 : 0;
  const std::uint64_t whole = digits_of(static_cast<std::uint32_t>(billionths / 1'000'000'000));
  const int zeros = std::countr_zero(whole | std::uint64_t{1} << 56) / 8;
  put_eight(at, whole >> 8 * zeros);
  at += 8 - zeros;
  const auto fraction = static_cast<std::uint32_t>(billionths % 1'000'000'000);
  const std::uint64_t rest = digits_of(fraction % 100'000'000);
  at[0] = '.';
  at[1] = static_cast<char>('0' + fraction / 100'000'000);
  put_eight(at + 2, rest);
  return at + (fraction != 0 ? 2 : 0) + (std::bit_width(rest) + 7) / 8;
}

bool is_formula(std::string_view field) {
  if (field.empty() || std::string_view("=+-@\t\r").find(field[0]) == field.npos) return false;
  const bool signed_number = (field[0] == '-' || field[0] == '+') && field.size() > 1 &&
                             field.find_first_not_of("0123456789.", 1) == field.npos;
  return !signed_number;
}

/// The length of the multi-byte UTF-8 sequence that starts `text`, or 0 when it is not valid.
std::size_t utf8_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return 0;
  std::uint32_t code = lead & (0x7fU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xc0) != 0x80) return 0;
    code = code << 6 | (next & 0x3f);
  }
  const bool overlong = code < (length == 4 ? 0x10000U : length == 3 ? 0x800U : 0x80U);
  const bool surrogate = code >= 0xd800 && code <= 0xdfff;
  return overlong || surrogate || code > 0x10ffff ? 0 : length;
}

}  // namespace

char* put_number(char* at, double number) {
  if (char* const end = put_short_decimal(at, number)) return end;
  const double size = std::fabs(number);
  const bool fixed = size == 0 || (size >= 1e-4 && size < 1e16);
  const auto style = fixed ? std::chars_format::fixed : std::chars_format::scientific;
  return std::to_chars(at, at + number_room, number, style).ptr;
}

void append_number(std::string& text, double number) {
  std::array<char, number_room> digits;
  text.append(digits.data(), put_number(digits.data(), number) - digits.data());
}

void append_time(std::string& text, double time, TimeKind kind) {
  constexpr double year_0 = -62'167'219'200, year_10000 = 253'402'300'800;
  if (kind == TimeKind::plain || !(time >= year_0 && time < year_10000)) {
    return append_number(text, time);
  }
  using namespace std::chrono;
  const double whole = std::floor(time);
  const auto instant = sys_seconds(seconds(static_cast<std::int64_t>(whole))) +
                       microseconds(std::lround((time - whole) * 1e6));
  const auto midnight = floor<days>(instant);
  const year_month_day date(midnight);
  const hh_mm_ss clock(instant - midnight);

  const std::size_t start = text.size();
  text += "0000-00-00T00:00:00.000000Z";
  char* const at = text.data() + start;
  put_digits(at, static_cast<int>(date.year()), 4);
  put_digits(at + 5, static_cast<unsigned>(date.month()), 2);
  put_digits(at + 8, static_cast<unsigned>(date.day()), 2);
  put_digits(at + 11, clock.hours().count(), 2);
  put_digits(at + 14, clock.minutes().count(), 2);
  put_digits(at + 17, clock.seconds().count(), 2);
  put_digits(at + 20, clock.subseconds().count(), 6);
}

void append_csv_field(std::string& text, std::string_view field, bool verbatim) {
  if (std::ranges::all_of(field, [](char c) { return c >= '0' && c <= '9'; })) {
    text += field;
    return;
  }
  // Readers that guess the dialect also split at ; and tab, and skip what looks like a comment.
  const bool like_comment = field.substr(0, 1).find_first_of("#!%/`") == 0;
  const bool quoted =
      like_comment || std::ranges::any_of(field, [](char c) {
        return c == ',' || c == '"' || c == ';' || static_cast<unsigned char>(c) < ' ';
      });
  if (quoted) text += '"';
  if (!verbatim && is_formula(field)) text += '\'';
  if (!quoted) {
    text += field;
    return;
  }
  for (const char c : field) text.append(c == '"' ? 2 : 1, c);
  text += '"';
}

void append_json_string(std::string& text, std::string_view string) {
  text += '"';
  while (!string.empty()) {
    const auto byte = static_cast<unsigned char>(string[0]);
    const std::size_t length = byte < 0x80 ? 1 : utf8_length(string);
    if (length == 0 || byte < ' ' || byte == 0x7f) {
      text += "\\u00";
      text += "0123456789abcdef"[byte >> 4];
      text += "0123456789abcdef"[byte & 15];
    } else {
      if (byte == '"' || byte == '\\') text += '\\';
      text += string.substr(0, length);
    }
    string.remove_prefix(std::max<std::size_t>(length, 1));
  }
  text += '"';
}

void append_json_number(std::string& text, double number) {
  if (std::isfinite(number)) {
    append_number(text, number);
  } else {
    text += "null";
  }
}

}  // namespace flyby
