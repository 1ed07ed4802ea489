#include "formats/tables/row_samples.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "formats/tables/known_layouts.hpp"
#include "formats/tables/row_position.hpp"
#include "formats/values/point_text.hpp"
#include "formats/values/short_numbers.hpp"
#include "storage/files/checksum.hpp"

namespace flyby {

void RowSamples::Counts::operator+=(const Counts& more) {
  malformed += more.malformed;
  no_z += more.no_z;
  no_time += more.no_time;
  no_id += more.no_id;
  placeholder_ids += more.placeholder_ids;
  unreadable_alts += more.unreadable_alts;
}

bool RowSamples::is_outlier(const Row& row) const {
  if (columns_.visible) {
    const std::string_view visible = row[*columns_.visible];
    return visible != "true" && is_among(lower_case(visible), "false f 0 no");
  }
  return std::ranges::any_of(columns_.outlier, [&](std::size_t column) {
    return is_among(lower_case(row[column]), "true t 1 yes");
  });
}

// Takes only a row with nothing unusual in it.
bool RowSamples::convert_plain(const Row& row, Sample& sample, LatestTime& latest) const {
  if (!row.fault.empty() || !plain_) return false;
  sample.id = row[*columns_.id];
  if (!is_plain_id(sample.id)) return false;
  // The three axes and the time, with a zero for each that is absent or not a number.
  static constexpr std::string_view zero("0\0\0\0\0\0\0\0", 1);
  const auto field = [&](std::size_t axis) {
    return axis < columns_.axes.size() ? row.fields[columns_.axes[axis]] : zero;
  };
  const FourFields fields = {field(0), field(1), field(2),
                             time_.verbatim() ? row.fields[columns_.time.time] : zero};
  std::array<double, 4> values;
  unsigned failed =
      style_.decimal == '.'
          ? parse_short_numbers(fields, values, columns_.axes.size() <= 2 && !time_.verbatim())
          : 0b1111;
  for (; failed != 0; failed &= failed - 1) {
    const auto i = static_cast<std::size_t>(std::countr_zero(failed));
    const auto value = parse_number(trim(fields[i]), style_);
    if (!value) return false;
    values[i] = *value;
  }
  sample.time = values[3];
  Position& position = sample.position;
  position = {values[0], values[1], values[2]};
  if (geographic_) {
    if (!on_globe(position[0], position[1]) || position[0] == 181 || is_outlier(row)) return false;
    position[2] *= columns_.metres_per_alt;
    if (std::isinf(position[2])) return false;
  }
  if (time_.verbatim()) return true;
  sample.time = time_.read_again(row, latest);
  return !std::isnan(sample.time);
}

void RowSamples::refuse(const Row& row, std::string cause, Output& output) const {
  switch (table_.recurrence(row)) {
    case Table::Recurrence::same_header:
      return;
    case Table::Recurrence::other_header:
      output.stopped = true;
      return output.batch.fatal(
          row.line, "a header with other columns starts here. Load each table from its own file.");
    case Table::Recurrence::none:
      ++output.counts.malformed;
      output.stopped = !options_.skip_bad;
      return output.batch.malformed(row.line, std::move(cause));
  }
}

std::string RowSamples::off_globe(const Position& position) const {
  const std::string first = table_.header().flag_for(columns_.axes[0]);
  const std::string second = table_.header().flag_for(columns_.axes[1]);
  const std::string fault = globe_fault(position[0], position[1]);
  const std::string cause = fault.substr(0, fault.find(','));
  if (on_globe(position[1], position[0]) && !columns_.in_one_field) {
    return fault + ". If they are, pass --lon " + second + " --lat " + first;
  }
  if (cause == fault && !columns_.in_one_field) return fault;
  return cause + ". Coordinates that are not degrees need --x " + first + " --y " + second;
}

// An id that is joined from parts lies in `output.id`. It is empty if any of them is.
std::string_view RowSamples::read_id(const Row& row, const SampleColumns& columns,
                                     Output& output) const {
  const auto read = [&](const Column& column) {
    const std::string_view text = column ? row[*column] : std::string_view(file_id_);
    return guarded_ && is_guarded_formula(text) ? text.substr(1) : text;
  };
  if (columns.id_parts.empty()) return read(columns.id);
  output.id.clear();
  for (const Column& part : columns.id_parts) {
    if (read(part).empty()) return {};
    output.id.append(output.id.empty() ? "" : "/").append(read(part));
  }
  return output.id;
}

void RowSamples::convert_unusual(const Row& row, const SampleColumns& columns,
                                 Output& output) const {
  using State = RowPosition::State;
  SampleBatch& batch = output.batch;
  if (is_outlier(row)) return batch.skip(row.line, "flagged outlier");
  if (kind_ && !is_among(row[*kind_], table_.layout()->kinds)) {
    return batch.skip(row.line, "no position");
  }
  const std::string_view id = read_id(row, columns, output);
  if (id.size() > max_id_bytes) return refuse(row, id_fault(id), output);

  RowPosition place = read_position(row, columns, style_);
  Position& position = place.position;
  if (place.state == State::unreadable) {
    const bool point = columns.in_one_field && place.unreadable_column == columns.axes[0];
    const std::string_view as = !point        ? "a number"
                                : geographic_ ? "a point"
                                              : "a point like the first";
    return refuse(row, table_.unreadable(row, place.unreadable_column, as), output);
  }
  output.counts.no_z += place.state == State::lacks_z ? 1 : 0;
  if (place.state != State::placed ||
      (geographic_ && (position[1] == 91 || (position[0] == 181 && lon_181_is_absent_)))) {
    return batch.skip(row.line, "no position");
  }
  if (geographic_ && !on_globe(position[0], position[1])) {
    return refuse(row, off_globe(position), output);
  }

  std::string fault;
  const auto time = time_.read(row, fault);
  if (!fault.empty()) return refuse(row, std::move(fault), output);
  if (!time) {
    ++output.counts.no_time;
    return batch.skip(row.line, "no time");
  }
  if (id.empty() || (id_doubts_.na_is_missing && is_missing(id))) {
    ++output.counts.no_id;
    output.counts.placeholder_ids += id.empty() ? 0 : 1;
    return batch.skip(row.line, "no id");
  }
  if (geographic_) position[2] *= columns.metres_per_alt;
  if (std::isinf(position[2])) position[2] = NAN;
  output.counts.unreadable_alts += place.unreadable_alt ? 1 : 0;
  if (columns.id_parts.empty()) return batch.add({id, *time, position}, row.line);
  batch.add_copy({id, *time, position}, row.line);
}

bool RowSamples::convert_any(const Row& row, Output& output) const {
  const std::size_t before = output.batch.samples().size();
  if (!row.fault.empty()) {
    refuse(row, row.fault, output);
  } else {
    const bool other = otherwise_ && row[columns_.axes[0]].empty();
    convert_unusual(row, other ? *otherwise_ : columns_, output);
  }
  return output.batch.samples().size() > before;
}

void RowSamples::read_side_columns(const Row& row, Output& output) const {
  output.scenes.resize(scene_columns_.size());
  for (std::size_t i = 0; i < scene_columns_.size(); ++i) {
    const std::uint64_t scene = checksum(row[scene_columns_[i]]);
    if (!output.scenes[i].empty() && output.scenes[i].back().scene == scene) continue;
    output.scenes[i].push_back({output.batch.samples().size() - 1, scene});
  }
  if (!box_ || row[*box_].empty()) return;
  if (auto box = parse_box(row[*box_])) {
    box->time = output.batch.samples().back().time;
    output.boxes.push_back(*box);
  } else {
    output.batch.fatal(row.line, table_.unreadable(row, *box_, "12 numbers") + ".");
  }
}

}  // namespace flyby
