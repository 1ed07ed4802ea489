#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "engine/formats/time_column.hpp"
#include "engine/link/steps.hpp"
#include "engine/operation.hpp"
#include "engine/skipped_rows.hpp"
#include "motion/context.hpp"

namespace flyby {
namespace {

// A catalogue that has both the sky's coordinates and x,y holds pixels in the latter.
bool is_sky(const Header& header, const DetectionOptions& options) {
  const LoadOptions& table = options.table;
  const bool others_named = !(table.x + table.y + table.z + table.lon + table.lat).empty();
  if (options.ra.empty() && options.dec.empty()) {
    return !others_named && header.has(usual_ra) && header.has(usual_dec);
  }
  if (others_named) {
    throw Error(Error::Kind::usage, "give --ra and --dec, or other coordinates, but not both.");
  }
  return true;
}

SampleColumns detection_columns(const Header& header, const DetectionOptions& options, bool sky) {
  LoadOptions table = options.table;
  table.id = id_from_file;
  if (sky) {
    table.lon = header.names()[header.require(usual_ra, "--ra", options.ra)];
    table.lat = header.names()[header.require(usual_dec, "--dec", options.dec)];
  }
  SampleColumns columns = choose_columns(header, table);
  if (columns.frame == Frame::geographic) columns.axes.resize(2);
  return columns;
}

// Turns the rows of one table into detections.
class DetectionReader {
 public:
  DetectionReader(Table& table, const DetectionOptions& options, SkippedRows& skipped)
      : table_(table),
        options_(options),
        skipped_(skipped),
        result_{.sky = is_sky(table.header(), options)},
        columns_(detection_columns(table.header(), options, result_.sky)),
        time_(table, columns_.time, options.table,
              {.geographic = columns_.frame == Frame::geographic}) {
    result_.schema = {columns_.frame, static_cast<int>(columns_.axes.size()), time_.kind()};
    for (const std::string& name : options.keep) {
      kept_.push_back(table.header().require({}, "--keep", name));
      result_.kept.push_back({table.header().names()[kept_.back()]});
    }
  }

  Detections read() {
    const Context& context = table_.context();
    note(context, describe());
    while (const Row* row = table_.next()) {
      if (++rows_ % 4096 == 0) require_room_for(result_.times.size(), kept_bytes_, context);
      add(*row);
    }
    return std::move(result_);
  }

 private:
  std::string describe() const {
    const std::vector<std::string>& names = table_.header().names();
    std::vector<std::string> axes;
    for (const std::size_t column : columns_.axes) axes.push_back(names[column]);
    return fmt::format("{}: time {} ({}), position {}.", table_.input().name(),
                       quote(names[time_.columns().time]), time_.describe(), quote_all(axes));
  }

  void add(const Row& row) {
    if (!row.fault.empty()) return malformed(row, row.fault);
    Position position = {};
    for (std::size_t axis = 0; axis < columns_.axes.size(); ++axis) {
      const std::optional<double> value = coordinate(row, axis);
      if (value) {
        position[axis] = *value;
      } else if (is_missing(row[columns_.axes[axis]])) {
        return skip(row, "no position");
      } else {
        return malformed(row, table_.unreadable(row, columns_.axes[axis], expected(axis)));
      }
    }
    // The rows of one step usually come together, and spell their time alike.
    const std::string_view time_text = row[time_.columns().time];
    if (!time_of_row_ || time_text != time_text_ || time_.columns().date) {
      std::string fault;
      time_text_ = time_text;
      time_of_row_ = time_.read(row, fault);
      if (!time_of_row_) return fault.empty() ? skip(row, "no time") : malformed(row, fault);
    }

    result_.times.push_back(*time_of_row_);
    result_.positions.push_back(position);
    result_.rows.push_back(rows_);
    for (std::size_t place = 0; place < kept_.size(); ++place) {
      kept_bytes_ +=
          sizeof(std::string) + result_.kept[place].values.emplace_back(row[kept_[place]]).size();
    }
  }

  std::optional<double> coordinate(const Row& row, std::size_t axis) const {
    const bool flat = !result_.schema.geographic();
    const std::optional<double> value =
        flat ? table_.number(row, columns_.axes[axis])
             : parse_degrees(row[columns_.axes[axis]], axis == 0 ? "EW" : "NS",
                             table_.number_style());
    const double largest = flat ? largest_link_number : axis == 0 ? 360 : 90;
    return value && std::abs(*value) <= largest ? value : std::nullopt;
  }

  std::string_view expected(std::size_t axis) const {
    if (!result_.schema.geographic()) return "a number";
    return axis == 0 ? "degrees from -360 to 360" : "degrees from -90 to 90";
  }

  void malformed(const Row& row, const std::string& cause) {
    if (!options_.table.skip_bad)
      table_.input().fail(row.line, cause + ". Fix the row, or pass --skip-bad.");
    skip(row, "malformed", cause);
  }

  void skip(const Row& row, std::string_view reason, std::string_view detail = {}) {
    skipped_.add(table_.input().name(), row.line, reason, detail);
  }

  Table& table_;
  const DetectionOptions& options_;
  SkippedRows& skipped_;
  Detections result_;
  SampleColumns columns_;
  TimeColumn time_;
  std::string time_text_;
  std::optional<double> time_of_row_;
  std::vector<std::size_t> kept_;
  std::uint64_t kept_bytes_ = 0;
  std::uint64_t rows_ = 0;
};

}  // namespace

Detections read_detections(const std::filesystem::path& file, const DetectionOptions& options,
                           const Context& context) {
  if (!options.table.periodic.empty()) {
    throw Error(Error::Kind::usage, "Detections cannot be linked in a periodic box.");
  }
  const Operation operation(context);
  SkippedRows skipped(options.table.rejects, context);
  Detections detections;
  bool first = true;
  for_each_input(
      {file}, operation.context(),
      [&](Input& input) {
        if (!std::exchange(first, false)) {
          input.fail(
              0,
              "this is a second table, and rows are numbered within one. Link one file at a time.");
        }
        Table table(input, options.table, operation.context());
        if (!table.empty()) {
          detections = DetectionReader(table, options, skipped).read();
        } else {
          detections.sky = is_sky(table.header(), options);
        }
      },
      options.table.find_table);
  detections.skipped = skipped.finish();
  return detections;
}

}  // namespace flyby
