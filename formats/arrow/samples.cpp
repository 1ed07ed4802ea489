#include "formats/arrow/samples.hpp"

#include <tbb/parallel_pipeline.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace flyby {
namespace {

using Kind = ArrowType::Kind;

/// A slice's samples stay in a core's own cache.
constexpr std::int64_t slice_rows = 4096;
/// Whole numbers below this are exact in a double, and take at most 16 characters.
constexpr double exact_limit = 1e15;
constexpr std::size_t id_characters = 16;

/// Turns one slice at a time into samples.
class SliceSamples {
 public:
  SliceSamples(const RowSamples& rows, const LoadOptions& options)
      : rows_(rows), columns_(rows.columns()), options_(options) {
    time_fields_ = {columns_.time.time};
    if (columns_.time.date) time_fields_.push_back(*columns_.time.date);
    flag_fields_ = columns_.visible ? std::vector{*columns_.visible} : columns_.outlier;
    used_fields_ = rows.used_columns();
  }

  const std::vector<std::size_t>& used_fields() const { return used_fields_; }

  void convert() {
    unusual_rows_.clear();
    gather_numbers();
    for (std::int64_t row = slice.first; row < slice.end && !output.stopped; ++row) {
      Sample& sample = output.batch.add_blank(slice.line(row));
      if (rows_.has_plain_rows() && read_position(row, sample.position) &&
          read_id(row, sample.id) && read_time(row, sample.time) && !is_outlier(row)) {
        attach(row);
        continue;
      }
      output.batch.remove_last();
      slice.write(row, used_fields_, unusual_rows_.emplace_back(), row_);
      if (rows_.convert_any(row_, output)) attach(row);
    }
  }

  ArrowSlice slice;
  RowSamples::Output output;

 private:
  using Numbers = std::array<double, slice_rows>;

  void gather_numbers() {
    const auto gather = [&](std::size_t column, Numbers& into) {
      slice.columns[column].numbers(slice.first, std::span(into).first(slice.end - slice.first));
    };
    for (std::size_t i = 0; i < columns_.axes.size(); ++i) gather(columns_.axes[i], axes_[i]);
    if (rows_.time().verbatim()) gather(columns_.time.time, times_);
    if (columns_.id && slice.columns[*columns_.id].type().kind == Kind::integer)
      gather(*columns_.id, ids_);
    free_digits_ = id_digits_.data();
  }

  void attach(std::int64_t row) {
    if (!rows_.side_columns().empty()) {
      slice.write(row, rows_.side_columns(), text_, row_);
      rows_.read_side_columns(row_, output);
    }
    const KeptColumns& kept = rows_.kept();
    if (kept.empty()) return;
    value_texts_.resize(kept.size());
    output.values.clear();
    for (std::size_t i = 0; i < kept.size(); ++i) {
      output.values.push_back(slice.columns[kept.column(i)].value(row, value_texts_[i]));
    }
    output.batch.attach(output.values);
  }

  // Each of these returns false for anything unusual.

  bool read_position(std::int64_t row, Position& position) const {
    for (std::size_t axis = 0; axis < 3; ++axis) position[axis] = axes_[axis][row - slice.first];
    if (columns_.frame == Frame::geographic) {
      if (!on_globe(position[0], position[1]) || position[0] == 181) return false;
      position[2] *= columns_.metres_per_alt;
    }
    return std::isfinite(position[0] + position[1] + position[2]);
  }

  bool read_id(std::int64_t row, std::string_view& id) {
    const ArrowColumn& column = slice.columns[*columns_.id];
    if (column.type().kind == Kind::text) {
      id = trim(column.text(row));
      return rows_.is_plain_id(id);
    } else if (column.type().kind == Kind::integer) {
      const double number = ids_[row - slice.first];
      if (!(std::abs(number) < exact_limit)) return false;
      char* const start = free_digits_;
      free_digits_ =
          std::to_chars(start, start + id_characters, static_cast<std::int64_t>(number)).ptr;
      id = {start, free_digits_};
    }
    return !id.empty() && id.size() <= max_id_bytes;
  }

  bool read_time(std::int64_t row, double& time) {
    const ArrowColumn& column = slice.columns[columns_.time.time];
    if (rows_.time().verbatim()) return std::isfinite(time = times_[row - slice.first]);
    if (column.type().kind == Kind::timestamp && !columns_.time.date &&
        (column.type().states_zone || options_.timezone.empty()) && options_.time_unit.empty() &&
        options_.time_format.empty() && rows_.time().kind() == TimeKind::calendar) {
      time = column.seconds(row);
      return time >= earliest_calendar_time && time < latest_calendar_time;
    }
    slice.write(row, time_fields_, text_, row_);
    return !std::isnan(time = rows_.time().read_again(row_, output.latest_time));
  }

  bool is_outlier(std::int64_t row) {
    if (flag_fields_.empty()) return false;
    slice.write(row, flag_fields_, text_, row_);
    return rows_.is_outlier(row_);
  }

  const RowSamples& rows_;
  const SampleColumns& columns_;
  const LoadOptions& options_;
  std::vector<std::size_t> time_fields_, flag_fields_, used_fields_;

  std::array<Numbers, 3> axes_ = {};
  Numbers times_ = {}, ids_ = {};

  // The samples' ids refer to these two, and to the slice.
  std::array<char, slice_rows* id_characters> id_digits_ = {};
  std::deque<std::string> unusual_rows_;
  char* free_digits_ = nullptr;

  Row row_;
  std::vector<std::string> value_texts_;
  std::string text_;
};

}  // namespace

void read_arrow_samples(const Input& input, const RowSamples& rows, TableChecks& checks,
                        Reading& reading) {
  const Context& context = reading.context();
  const std::size_t affordable = context.memory == 0 ? 1 : context.memory / (16 << 20) + 1;
  std::deque<SliceSamples> slots;
  do {
    slots.emplace_back(rows, reading.options());
  } while (slots.size() < std::min<std::size_t>(2 * std::size_t{context.threads}, affordable));
  for (const std::size_t column : slots[0].used_fields()) input.arrow->require_readable(column);

  // Slices finish in order, so the slot that comes round is always free.
  std::size_t started = 0;
  const auto fetch = [&](tbb::flow_control& flow) {
    SliceSamples& slot = slots[started++ % slots.size()];
    if (!input.arrow->next_slice(slot.slice, slice_rows)) flow.stop();
    return &slot;
  };
  const auto convert = [](SliceSamples* slot) {
    slot->convert();
    return slot;
  };
  const auto deliver = [&](SliceSamples* slot) {
    checks.deliver(slot->output);
    slot->slice.batch.reset();
  };
  reading.hold_notices(true);
  using tbb::filter_mode;
  tbb::parallel_pipeline(
      slots.size(),
      tbb::make_filter<void, SliceSamples*>(filter_mode::serial_in_order, fetch) &
          tbb::make_filter<SliceSamples*, SliceSamples*>(filter_mode::parallel, convert) &
          tbb::make_filter<SliceSamples*, void>(filter_mode::serial_in_order, deliver));
  reading.hold_notices(false);
}

}  // namespace flyby
