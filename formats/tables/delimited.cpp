#include "formats/tables/delimited.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace flyby {
namespace {

/// One bit for each of 64 bytes that is any of `wanted`.
template <class... Chars>
std::uint64_t find_marks(const char* text, Chars... wanted) {
  std::uint64_t marks = 0;
#ifdef __SSE2__
#pragma GCC unroll 4
  for (int i = 0; i < 64; i += 16) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text + i));
    const int found = _mm_movemask_epi8((_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)) | ...));
    marks |= static_cast<std::uint64_t>(found) << i;
  }
#else
  for (int i = 0; i < 64; ++i) marks |= std::uint64_t{((text[i] == wanted) || ...)} << i;
#endif
  return marks;
}

/// Without the instruction, std::popcount is a call.
std::size_t count_bits(std::uint64_t bits) {
  bits -= bits >> 1 & 0x5555555555555555;
  bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
  return ((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56;
}

bool has_digit(std::string_view text) { return std::any_of(text.begin(), text.end(), is_digit); }

/// Nothing but empty fields, or a rule drawn across the table.
bool is_empty_row(const Row& row) {
  return row.fault.empty() && std::all_of(row.fields.begin(), row.fields.end(), [](auto field) {
           return trim(field).find_first_not_of("-=+:") == field.npos;
         });
}

/// Between blanks, a date and its time of day look like two fields.
void join_times(Row& row, std::size_t columns) {
  auto& fields = row.fields;
  for (std::size_t i = 1; i < fields.size() && fields.size() > columns; ++i) {
    const std::string_view before = fields[i - 1];
    const std::string_view field = fields[i];
    if (before.size() < 5 || field.size() < 2 || !is_digit(before.front())) continue;
    if (before.data() + before.size() + 1 != field.data()) continue;
    const bool clock = is_digit(field.front()) && field.substr(1, 2).find(':') != field.npos;
    if (!clock && !(before.find(':') != before.npos && is_among(field, "AM PM UTC GMT"))) continue;
    fields[i - 1] = {before.data(), before.size() + 1 + field.size()};
    fields.erase(fields.begin() + static_cast<std::ptrdiff_t>(i--));
  }
}

}  // namespace

bool starts_like_number(std::string_view field) {
  field = trim(field);
  const std::size_t first = field.find_first_not_of("+-.'");
  return first <= 2 && is_digit(field[first]);
}

void DelimitedSplitter::start(const Chunk& chunk) {
  at_ = chunk.buffer.data();
  end_ = at_ + chunk.size;
  line_ = chunk.first_line;
  chunk_bytes_ = chunk.size;
  unescaped_.clear();
}

bool DelimitedSplitter::next(Row& row) {
  while (at_ != end_) {
    row.line = line_;
    rest_ = nullptr;
    if (split_plain(row) || split_any(row)) return true;
  }
  return false;
}

std::size_t DelimitedSplitter::whole_rows(const Chunk& chunk) {
  if (chunk.text().find(dialect_.quote) == std::string_view::npos) return chunk.size;
  start(chunk);
  for (Row row; at_ != end_;) {
    const char* const row_start = at_;
    if (!split_plain(row) && split_any(row) && left_open_) {
      return static_cast<std::size_t>(row_start - chunk.buffer.data());
    }
  }
  return chunk.size;
}

// The fast twin of split_any(), for a row that has the right number of fields, starts with a
// letter or digit, and has no quotes. It takes nothing when the row is any other.
bool DelimitedSplitter::split_plain(Row& row) {
  const char separator = dialect_.separator;
  const char first = at_[*at_ == '-' ? 1 : 0];
  if (separator == ' ' || !(is_digit(first) || (first >= 'A' && first <= 'z'))) return false;
  row.fields.resize(dialect_.columns);
  std::string_view* field = row.fields.data();
  // Counting the fields that follow pays only when there are several.
  const std::size_t spare =
      needed_ < dialect_.columns - 2 && dialect_.columns > 2 ? dialect_.columns - needed_ : 0;
  const std::string_view* const last = field + dialect_.columns - spare - 1;
  const char* from = at_;
  for (const char* block = at_;; block += 64) {
    for (auto marks = find_marks(block, separator, dialect_.quote, '\n'); marks != 0;
         marks &= marks - 1) {
      const char* const mark = block + std::countr_zero(marks);
      *field = {from, static_cast<std::size_t>(mark - from)};
      from = mark + 1;
      if (field++ != last) {
        if (*mark != separator) return false;
        continue;
      }
      if (spare > 0) {
        if (*mark != separator || !pass_rest(from, spare)) return false;
      } else {
        if (*mark != '\n') return false;
        at_ = from;
      }
      ++line_;
      row.fault.clear();
      return true;
    }
  }
}

// Moves on to the next row, if this one goes on for so many fields with no quote.
bool DelimitedSplitter::pass_rest(const char* from, std::size_t fields) {
  const char quote = dialect_.quote, separator = dialect_.separator;
  for (const char* block = from;; block += 64) {
    const std::uint64_t ends = find_marks(block, quote, '\n');
    fields -= count_bits(find_marks(block, separator) & (ends - 1) & ~ends);
    if (ends == 0) continue;
    const char* const end = block + std::countr_zero(ends);
    if (*end != '\n' || fields != 1) return false;
    rest_ = from;
    at_ = end + 1;
    return true;
  }
}

void DelimitedSplitter::complete(Row& row) {
  const char* from = std::exchange(rest_, nullptr);
  for (std::size_t i = needed_; from != nullptr && i < dialect_.columns; ++i) {
    const char* const end = std::find(from, at_ - 1, dialect_.separator);
    row.fields[i] = {from, end};
    from = end + 1;
  }
}

// Takes one row, and returns false when it is to be left out.
bool DelimitedSplitter::split_any(Row& row) {
  std::string_view text(at_, static_cast<std::size_t>(end_ - at_));
  const std::size_t mark = comment_mark(text);
  if (mark > 0) text = text.substr(0, text.find('\n') + 1);
  text = text.substr(0, split(text, row));
  at_ += text.size();
  line_ += count_lines(text);
  if (is_empty_row(row)) return false;
  if (row.fault.empty()) fit(row);
  if (mark == 0) return true;
  // An id may start with the same mark, as "#12" does.
  left_open_ = false;
  return row.fault.empty() && text[mark] != ' ' && text[mark] != '\t' && has_digit(text);
}

bool DelimitedSplitter::ends_field(char c) const {
  return c == dialect_.separator || c == '\n' || (c == '\t' && dialect_.separator == ' ');
}

std::size_t DelimitedSplitter::split(std::string_view text, Row& row) {
  row.fields.clear();
  row.fault.clear();
  left_open_ = false;
  const bool blanks = dialect_.separator == ' ';
  for (const char* at = text.data();; ++at) {
    while (*at == ' ' || (blanks && *at == '\t')) ++at;
    const char* const from = at;
    if (*at == dialect_.quote) at = take_quoted(at, text.data() + text.size(), row);
    if (at == from && row.fault.empty()) {
      while (!ends_field(*at)) ++at;
      if (at != from || !blanks) row.fields.emplace_back(from, static_cast<std::size_t>(at - from));
    }
    if (row.fields.size() > max_columns) row.fault = "the row has more than 4096 fields";
    const auto size = static_cast<std::size_t>(at - text.data());
    if (!row.fault.empty()) return text.find('\n', size) + 1;
    if (*at == '\n') return size + 1;
  }
}

// Returns the end of the field, or `open` when it gives no field.
const char* DelimitedSplitter::take_quoted(const char* open, const char* end, Row& row) {
  const std::string_view rest(open + 1, static_cast<std::size_t>(end - open - 1));
  bool escapes = false;
  for (std::size_t close = 0; (close = rest.find(dialect_.quote, close)) != rest.npos; ++close) {
    if (rest[close + 1] == dialect_.quote) {
      escapes = true;
      ++close;
      continue;
    }
    const std::string_view field = rest.substr(0, close);
    const char* after = &rest[close + 1];
    while (*after == ' ' && dialect_.separator != ' ') ++after;
    if (!ends_field(*after) && field.ends_with('\\')) continue;
    const bool one_line = field.find('\n') == field.npos;
    if (ends_field(*after) && (one_line || !swallows_rows(field, row.fields.size()))) {
      row.fields.push_back(escapes ? unescaped(field) : field);
      return after;
    }
    // As in: "Big" John. The quotes are then part of the text.
    if (!one_line) row.fault = "a quote is opened and not closed";
    return open;
  }
  left_open_ = true;
  row.fault = "a quote is opened and not closed within the limit of 1 MiB for a row";
  return open;
}

// Two stray quotes can make a valid field of all the rows between them.
bool DelimitedSplitter::swallows_rows(std::string_view field, std::size_t column) const {
  if (dialect_.separator == ' ' || dialect_.columns < 3) return false;
  const auto marks = [&](std::string_view text) {
    return static_cast<std::size_t>(std::ranges::count(text, dialect_.separator));
  };
  const std::size_t line_end = field.find('\n');
  if (marks(field) != count_lines(field) * (dialect_.columns - 1) ||
      column + marks(field.substr(0, line_end)) != dialect_.columns - 1) {
    return false;
  }
  // The lines of an address have commas too, but no field that is all digits and signs.
  for (std::size_t from = 0; from < field.size();) {
    const std::array<char, 2> ends = {dialect_.separator, '\n'};
    const std::size_t to = std::min(field.find_first_of(ends.data(), from, 2), field.size());
    const std::string_view part = field.substr(from, to - from);
    if (has_digit(part) && part.find_first_not_of("0123456789+-.,:/eETZ") == part.npos) return true;
    from = to + 1;
  }
  return false;
}

std::string_view DelimitedSplitter::unescaped(std::string_view field) {
  if (unescaped_.empty()) unescaped_.reserve(chunk_bytes_ + field_padding);
  const std::size_t from = unescaped_.size();
  for (std::size_t i = 0; i < field.size(); ++i) {
    unescaped_ += field[i];
    if (field[i] == dialect_.quote && i + 1 < field.size() && field[i + 1] == field[i]) ++i;
  }
  return std::string_view(unescaped_).substr(from);
}

void DelimitedSplitter::fit(Row& row) const {
  auto& fields = row.fields;
  if (dialect_.separator == ' ') join_times(row, dialect_.columns);
  const std::size_t count = fields.size();
  while (dialect_.loose_end && fields.size() > dialect_.columns && trim(fields.back()).empty()) {
    fields.pop_back();
  }
  if (fields.size() < dialect_.least_fields || fields.size() > dialect_.columns) {
    row.fault = "the row has " + std::to_string(count) + (count == 1 ? " field" : " fields") +
                " where the table has " + std::to_string(dialect_.columns) + " columns";
    return;
  }
  // NOLINTNEXTLINE(bugprone-string-constructor): even an empty field points into the buffer.
  fields.resize(dialect_.columns, std::string_view(end_, 0));
}

}  // namespace flyby
