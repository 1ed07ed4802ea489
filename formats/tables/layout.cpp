#include "formats/tables/layout.hpp"

#include <algorithm>
#include <optional>

#include "formats/tables/columns.hpp"

// Each separator is tried on the first lines. A header is a line before the first data that has
// usual names, and better still has as many fields as that data.

namespace flyby {
namespace {

// The rarer come first and win a tie, as their fields may hold decimal commas or spaces.
constexpr std::string_view separators = "\t;|, ";
constexpr std::size_t most_lines = 1000;
constexpr std::size_t most_data_lines = 20;
constexpr std::size_t most_fields = 8 * max_columns;

struct Line {
  std::size_t from = 0, to = 0;
  bool comment = false, too_wide = false;
  std::vector<std::string> fields;
  std::size_t numbers = 0;

  bool is_data() const { return !comment && numbers >= 2; }
  /// The fields up to the last one that is not empty.
  std::size_t filled() const {
    std::size_t count = fields.size();
    while (count > 0 && fields[count - 1].empty()) --count;
    return count;
  }
};

/// The first lines that are not empty, under one separator.
std::vector<Line> split_lines(const Chunk& head, char separator) {
  DelimitedSplitter splitter({.separator = separator});
  splitter.start(head);
  std::vector<Line> lines;
  Row row;
  std::size_t data = 0;
  std::size_t fields = 0;
  for (std::size_t at = 0; at < head.size;) {
    if (lines.size() == most_lines || data == most_data_lines || fields > most_fields) break;
    std::string_view text = head.text().substr(at);
    const std::size_t mark = comment_mark(text);
    if (mark > 0) text = text.substr(mark, text.find('\n') + 1 - mark);
    Line line{.from = at, .to = at + mark + splitter.split(text, row), .comment = mark > 0};
    at = line.to;
    line.too_wide = row.fields.size() > max_columns;
    if (!row.fault.empty()) row.fields.assign(1, text.substr(0, text.find('\n')));
    for (const std::string_view field : row.fields) {
      const bool unit = field.starts_with('(') || field.starts_with('[');
      if (separator == ' ' && unit && !line.fields.empty()) {
        line.fields.back().append(1, ' ').append(field);
      } else {
        line.fields.emplace_back(trim(field));
      }
      line.numbers += starts_like_number(field) ? 1 : 0;
    }
    if (line.filled() == 0) continue;
    data += line.is_data() ? 1 : 0;
    fields += line.comment ? 0 : line.fields.size();
    // Of a run of comments, only the last few can be the header.
    constexpr std::ptrdiff_t kept = 50;
    if (line.comment && std::ssize(lines) >= kept &&
        std::all_of(lines.end() - kept, lines.end(), [](auto& other) { return other.comment; })) {
      lines.erase(lines.end() - kept);
    }
    lines.push_back(std::move(line));
  }
  return lines;
}

/// A row of units under the header, as ERDDAP servers and data loggers write.
bool is_units(const Line& line, const Line& header) {
  if (line.numbers > 0 || line.fields.size() != header.fields.size()) return false;
  const Header units("", line.fields);
  std::size_t count = 0;
  for (std::size_t i = 0; i < units.size(); ++i) {
    count += units.mentions(i, "utc s sec seconds ms m km cm mm ft deg degree degrees") ? 1 : 0;
  }
  return count >= 2;
}

struct Candidate {
  TextLayout layout;
  std::size_t score = 0;
};

TextLayout layout_of(char separator, std::span<const Line> lines, std::size_t header,
                     const Line* data) {
  const Line& line = lines[header];
  TextLayout layout{{separator, '"', line.fields.size(), line.filled()}, line.fields, line.to};
  for (const Line& title : lines.first(header)) layout.titles += title.comment ? 0 : 1;
  std::size_t last = header;
  while (last + 1 < lines.size() && !lines[last + 1].is_data()) ++last;
  layout.known = find_known_layout({"", line.fields}, last - header);
  if (layout.known != nullptr && layout.known->more_header_rows > 0) {
    layout.body = lines[std::min(last, header + layout.known->more_header_rows)].to;
  } else if (header + 1 < lines.size() && is_units(lines[header + 1], line)) {
    layout.body = lines[header + 1].to;
    for (std::size_t i = 0; i < layout.names.size(); ++i) {
      const std::string& unit = lines[header + 1].fields[i];
      if (!unit.empty()) layout.names[i] += " (" + unit + ")";
    }
  }
  const auto in_apostrophes = [](const std::string& name) {
    return name.size() > 2 && name.front() == '\'' && name.back() == '\'';
  };
  if (std::all_of(layout.names.begin(), layout.names.end(), in_apostrophes)) {
    layout.dialect.quote = '\'';
    for (std::string& name : layout.names) name = name.substr(1, name.size() - 2);
  }
  // Where the last column is often empty, a surplus empty field more likely means a shifted row.
  layout.dialect.loose_end = data != nullptr && (data->fields.size() > line.fields.size() ||
                                                 data->filled() == line.filled());
  return layout;
}

Candidate find_header(char separator, std::span<const Line> lines, const LoadOptions& options) {
  std::vector<std::size_t> usual(lines.size());
  Candidate best;
  std::size_t judged = 0;
  for (std::size_t end = 0; end <= lines.size(); ++end) {
    const Line* const data = end < lines.size() ? &lines[end] : nullptr;
    if (data != nullptr) {
      if (data->fields.size() >= 2) usual[end] = count_usual_names({"", data->fields}, options);
      if (!data->is_data() || usual[end] >= 3) continue;
    }
    bool named = false;
    for (; judged < end; ++judged) {
      const Line& line = lines[judged];
      const bool fits = data != nullptr && line.filled() >= 2 &&
                        data->fields.size() >= line.filled() &&
                        data->filled() <= line.fields.size();
      const std::size_t names = usual[judged] >= 2 ? usual[judged] : 0;
      // A header with unknown names has only its shape to go by.
      if (names == 0 && (!fits || line.comment || line.numbers > 0 || best.score > 0)) continue;
      const std::size_t score = names == 0 ? 1 : 4 * names + (!fits ? 0 : line.comment ? 6 : 18);
      // Further rows of a known header may have more of the usual names than its first.
      const bool continues = best.layout.known != nullptr && line.to <= best.layout.body;
      if (score > best.score && !continues) {
        best = {layout_of(separator, lines, judged, data), score};
      }
      named |= names > 0 && (fits || (names >= 3 && !line.comment));
    }
    if (named) break;
    judged = end + 1;
  }
  return best;
}

/// With the names given, the table starts at the first data and whatever precedes it is a title.
Candidate find_body(char separator, std::span<const Line> lines, const LoadOptions& options) {
  const std::size_t wanted = options.columns.size();
  const auto whole = std::find_if(lines.begin(), lines.end(), [&](const Line& line) {
    return line.is_data() && line.fields.size() >= wanted;
  });
  if (whole == lines.end()) return {};
  Candidate found{{.names = options.columns}, whole->filled() == wanted ? 2U : 1U};
  const auto first = std::find_if(lines.begin(), whole, [&](const Line& line) {
    return line.is_data() || (!line.comment && line.numbers > 0 && line.fields.size() >= wanted);
  });
  found.layout.body = first->from;
  for (auto line = lines.begin(); line != first; ++line) found.layout.titles += !line->comment;
  // Between blanks a surplus field is usually half of a time, and must not shift the rest.
  const bool split_time = separator == ' ' && std::ranges::any_of(whole->fields, [](auto& field) {
                            return field.find(':') <= 2;
                          });
  const std::size_t columns = std::max(wanted, whole->fields.size() - (split_time ? 1 : 0));
  found.layout.names.resize(columns);
  found.layout.dialect = {separator, '"', columns, std::clamp(whole->filled(), wanted, columns),
                          whole->filled() == columns};
  return found;
}

}  // namespace

TextLayout find_first_header(const Chunk& head) {
  Candidate best;
  for (const char separator : separators) {
    const std::vector<Line> lines = split_lines(head, separator);
    const auto is_text = [](const Line& line) { return !line.comment; };
    auto header = std::ranges::find_if(
        lines, [](const Line& line) { return !line.comment && line.filled() >= 2; });
    const bool several = header != lines.end();
    if (!several) header = std::ranges::find_if(lines, is_text);
    if (header == lines.end()) continue;
    const auto row = std::find_if(header + 1, lines.end(), is_text);
    const Line* const data = row == lines.end() ? nullptr : &*row;
    const bool fits = data == nullptr || (data->fields.size() >= header->filled() &&
                                          data->filled() <= header->fields.size());
    const auto index = static_cast<std::size_t>(header - lines.begin());
    // Blanks also stand within names and titles, so they count least.
    const std::size_t worth = !several ? 0 : (fits ? 3 : 1) + (separator == ' ' ? 0 : 1);
    const std::size_t score = (worth + 1) * most_lines - index;
    if (score > best.score) best = {layout_of(separator, lines, index, data), score};
  }
  return best.layout;
}

TextLayout find_layout(const Chunk& head, const Input& input, const LoadOptions& options) {
  Candidate best;
  std::optional<Line> first;
  for (const char separator : separators) {
    const std::vector<Line> lines = split_lines(head, separator);
    const auto text = std::ranges::find(lines, false, &Line::comment);
    if (text != lines.end() && !(first && first->too_wide)) first = *text;
    Candidate found = options.columns.empty() ? find_header(separator, lines, options)
                                              : find_body(separator, lines, options);
    if (found.score > best.score) best = std::move(found);
  }
  if (best.score > 0 || !first) return best.layout;
  const std::uint64_t line = count_lines(head.text().substr(0, first->from)) + 1;
  const std::string text = quote(trim(head.text().substr(first->from, first->to - first->from)));
  if (first->too_wide) {
    input.fail(line, "the table is wider than the limit of 4096 columns.", Error::Kind::limit);
  }
  if (options.columns.empty()) {
    input.fail(line, "found no header with usual names at or after " + text +
                         ". Name the columns in order, as in --columns id,time,x,y.");
  }
  input.fail(line, "found no row with the " + std::to_string(options.columns.size()) +
                       " fields of --columns at or after " + text + ".");
}

}  // namespace flyby
