#include "engine/link/detection_rows.hpp"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "engine/link/units.hpp"

namespace flyby {
namespace {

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

}  // namespace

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

void DetectionRows::Output::clear() {
  row_count = 0;
  times.clear();
  positions.clear();
  rows.clear();
  kept.clear();
  skips.clear();
}

DetectionRows::DetectionRows(const Table& table, const DetectionOptions& options)
    : table_(table),
      options_(options),
      blank_{.sky = is_sky(table.header(), options)},
      columns_(detection_columns(table.header(), options, blank_.sky)),
      time_(table, columns_.time, options.table,
            {.geographic = columns_.frame == Frame::geographic}),
      style_(table.number_style()) {
  blank_.schema = {columns_.frame, static_cast<int>(columns_.axes.size()), time_.kind()};
  for (const std::string& name : options.keep) {
    kept_.push_back(table.header().require({}, "--keep", name));
    blank_.kept.push_back({table.header().names()[kept_.back()]});
  }
}

std::string DetectionRows::describe() const {
  const std::vector<std::string>& names = table_.header().names();
  std::vector<std::string> axes;
  for (const std::size_t column : columns_.axes) axes.push_back(names[column]);
  return fmt::format("{}: time {} ({}), position {}.", table_.input().name(),
                     quote(names[time_.columns().time]), time_.describe(), quote_all(axes));
}

void DetectionRows::convert(const Row& row, Output& output) const {
  if (!row.fault.empty()) return leave_out(row, {}, row.fault, output);
  Position position = {};
  for (std::size_t axis = 0; axis < columns_.axes.size(); ++axis) {
    const std::size_t column = columns_.axes[axis];
    if (read_coordinate(row[column], axis, position[axis])) continue;
    return leave_out(row, "no position",
                     is_missing(row[column]) ? "" : table_.unreadable(row, column, expected(axis)),
                     output);
  }
  const std::string_view time_text = row[time_.columns().time];
  if (!output.time || time_text != output.time_text || time_.columns().date) {
    std::string fault;
    output.time_text = time_text;
    output.time = time_.read(row, fault);
    if (!output.time) return leave_out(row, "no time", std::move(fault), output);
  }
  output.times.push_back(*output.time);
  output.positions.push_back(position);
  output.rows.push_back(++output.row_count);
  for (const std::size_t column : kept_) output.kept.emplace_back(row[column]);
}

bool DetectionRows::read_coordinate(std::string_view field, std::size_t axis, double& value) const {
  const bool flat = !blank_.schema.geographic();
  const char* const end = field.data() + field.size();
  const auto plain = fast_float::from_chars(field.data(), end, value);
  if (style_.decimal != '.' || plain.ec != std::errc() || plain.ptr != end) {
    const std::optional<double> spelled =
        flat ? parse_number(field, style_) : parse_degrees(field, axis == 0 ? "EW" : "NS", style_);
    if (!spelled) return false;
    value = *spelled;
  }
  return std::abs(value) <= (flat ? largest_link_number : axis == 0 ? 360 : 90);
}

std::string_view DetectionRows::expected(std::size_t axis) const {
  if (!blank_.schema.geographic()) return "a number";
  return axis == 0 ? "degrees from -360 to 360" : "degrees from -90 to 90";
}

// A row is malformed when it has a fault, and otherwise only lacks something.
void DetectionRows::leave_out(const Row& row, std::string_view lack, std::string fault,
                              Output& output) const {
  const Table::Recurrence recurrence = table_.recurrence(row);
  if (recurrence == Table::Recurrence::same_header) return;
  if (recurrence == Table::Recurrence::other_header) {
    table_.input().fail(
        row.line, "a header with other columns starts here. Link each table from its own file.");
  }
  if (!fault.empty() && !options_.table.skip_bad) {
    table_.input().fail(row.line, fault + ". Fix the row, or pass --skip-bad.");
  }
  ++output.row_count;
  const std::string_view reason = fault.empty() ? lack : "malformed";
  output.skips.push_back({row.line, reason, std::move(fault)});
}

}  // namespace flyby
