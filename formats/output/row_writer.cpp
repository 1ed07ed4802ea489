#include <fmt/core.h>

#include <array>
#include <cctype>
#include <memory_resource>
#include <utility>

#include "flyby/error.hpp"
#include "flyby/output.hpp"
#include "formats/output/row_text.hpp"
#include "formats/output/value_text.hpp"
#include "motion/parallel.hpp"

namespace flyby {
namespace {

/// Rows are spelled this many cells at a time, in shares that idle threads can take.
constexpr std::size_t batch_cells = 32 << 10, batch_text_bytes = 1 << 20, shares = 8;

OutputFormat format_by_ending(const std::filesystem::path& path) {
  std::string ending = path.extension();
  for (char& c : ending) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (ending == ".jsonl" || ending == ".ndjson" || ending == ".json") return OutputFormat::jsonl;
  if (ending == ".geojson") return OutputFormat::geojson;
  if (ending == ".parquet" || ending == ".geoparquet") {
    throw Error(Error::Kind::usage,
                path.string() +
                    ": only the flyby command of the Python package writes Parquet. "
                    "Install that with pip, or write CSV.");
  }
  for (const char* other :
       {".gz", ".bz2", ".xz", ".zst", ".zip", ".tsv", ".xlsx", ".html", ".gpx"}) {
    if (ending != other) continue;
    throw Error(Error::Kind::usage,
                fmt::format("{}: cannot write {} files. Use .csv, .jsonl or .geojson, or pipe the "
                            "output to another program.",
                            path.string(), ending));
  }
  return OutputFormat::csv;
}

}  // namespace

struct RowWriter::State {
  State(const OutputOptions& options, std::stop_token stop)
      : style{options.format ? *options.format : format_by_ending(options.path), options.verbatim},
        file(options.path, std::move(stop)) {}

  void write() {
    for (std::string& text : spelled) {
      file.write(text);
      text.clear();
    }
  }

  /// Spells the rows, and meanwhile writes those before them.
  void flush() {
    const std::size_t width = style.layout.columns.size();
    const auto spell = [&](std::size_t share) {
      // Neighbouring strings share a cache line, so each grows elsewhere.
      std::string text = std::move(texts[share]);
      for (std::size_t row = rows * share / shares; row < rows * (share + 1) / shares; ++row) {
        style.append(text, std::span(cells).subspan(row * width, width), !has_rows && row == 0);
      }
      texts[share] = std::move(text);
    };
    for_each_index_if_lent(1 + shares, [&](std::size_t i) { i == 0 ? write() : spell(i - 1); });
    texts.swap(spelled);
    has_rows = has_rows || rows > 0;
    rows = text_bytes = 0;
    cells.clear();
    cell_texts.release();
  }

  RowStyle style;
  OutputFile file;
  std::vector<Cell> cells;
  std::pmr::monotonic_buffer_resource cell_texts{64 << 10};
  std::size_t rows = 0, text_bytes = 0;
  std::array<std::string, shares> texts, spelled;
  bool has_rows = false;
};

RowWriter::RowWriter(const OutputOptions& options, std::stop_token stop)
    : state_(std::make_unique<State>(options, std::move(stop))) {}

RowWriter::~RowWriter() = default;

void RowWriter::start(const RowLayout& layout) {
  RowStyle& style = state_->style;
  style.layout = layout;
  std::vector<Cell> header;
  for (const RowLayout::Column& column : layout.columns) {
    header.emplace_back(column.name);
    append_json_string(style.keys.emplace_back(), column.name);
    style.keys.back() += ':';
  }
  if (style.format == OutputFormat::csv) style.append(state_->texts[0], header, true);
  if (style.format != OutputFormat::geojson) return;
  if (!layout.schema.geographic()) {
    throw Error(Error::Kind::usage,
                "GeoJSON needs longitudes and latitudes, and this result has none. Use --format "
                "csv or jsonl.");
  }
  state_->texts[0] += R"({"type":"FeatureCollection","features":[)";
}

void RowWriter::add(std::span<const Cell> row) {
  State& out = *state_;
  if (row.size() != out.style.layout.columns.size()) {
    throw Error(Error::Kind::usage, "a row must have one cell for each column of its layout.");
  }
  out.cells.insert(out.cells.end(), row.begin(), row.end());
  for (Cell& cell : std::span(out.cells).last(row.size())) {
    auto* const text = std::get_if<std::string_view>(&cell);
    if (text == nullptr || text->empty()) continue;
    auto* const copy = static_cast<char*>(out.cell_texts.allocate(text->size(), 1));
    *text = {copy, text->copy(copy, text->size())};
    out.text_bytes += text->size();
  }
  ++out.rows;
  if (out.cells.size() >= batch_cells || out.text_bytes >= batch_text_bytes) out.flush();
}

void RowWriter::commit() {
  state_->flush();
  state_->write();
  if (state_->style.format == OutputFormat::geojson) state_->file.write("\n]}\n");
  state_->file.commit();
}

}  // namespace flyby
