#include "formats/tables/time_column.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "formats/tables/known_layouts.hpp"
#include "formats/values/time_text.hpp"
#include "motion/context.hpp"
#include "storage/files/short_text.hpp"

namespace flyby {
namespace {

using Date = WrittenTime::Date;

std::string joined(std::string_view date, std::string_view time) {
  // Data frames write a date with midnight after it.
  if (date.ends_with("00:00:00") && date.size() > 9) date.remove_suffix(9);
  return std::string(date) + " " + std::string(time);
}

/// Works out the format of a time column from its name, its values and the options.
class FormatFinder {
 public:
  FormatFinder(const Table& table, TimeColumns& columns, const LoadOptions& options,
               TimeHints hints)
      : table_(table), columns_(columns), options_(options), hints_(hints) {}

  TimeFormat find() {
    TimeFormat format = stated_time_format(options_);
    format.numbers = table_.number_style();
    gather_values();
    settle_date_column(format);
    if (format.unit != TimeUnit::text) return format;
    if (mostly([&](std::string_view text) { return is_clock(text, format); })) {
      warn_that(
          "holds times of day with no date. They are read as seconds since midnight, which is "
          "wrong for data that passes midnight. If a column has the date, pass --time DATE,TIME.");
      format.unit = TimeUnit::clock;
    } else if (!format.pattern.empty()) {
      return format;
    } else if (holds_numbers() || (values_.empty() && !expects_dates())) {
      choose_unit(format);
    } else {
      if (format.order == DayOrder::unknown) format.order = find_order();
      check_dates();
    }
    return format;
  }

 private:
  struct Value {
    std::uint64_t line;
    std::string text, date;
  };

  const std::string& name() const { return table_.header().names()[columns_.time]; }

  void warn_that(const std::string& what) const {
    warn(table_.context(), table_.input().name() + ": column " + quote(name()) + " " + what);
  }

  void gather_values() {
    const auto gather = [&](const Row& row) {
      if (is_missing(row[columns_.time])) return true;
      const std::string_view date = columns_.date ? row[*columns_.date] : "";
      values_.push_back({row.line, std::string(row[columns_.time]), std::string(date)});
      return values_.size() < 100;
    };
    for (const Row& row : table_.preview()) gather(row);
    if (values_.empty() && !table_.preview().empty()) table_.scan(gather);
  }

  template <class Test>
  bool mostly(Test test) const {
    const auto count = std::count_if(values_.begin(), values_.end(),
                                     [&](const Value& value) { return test(value.text); });
    return count > 0 && 2 * count >= std::ssize(values_);
  }

  static bool is_clock(std::string_view text, const TimeFormat& format) {
    const auto time = format.pattern.empty() ? parse_written_time(text)
                                             : parse_written_time(text, format.pattern);
    return time && time->date == Date::none;
  }

  bool expects_dates() const {
    if (hints_.existing) return hints_.existing == TimeKind::calendar;
    return hints_.geographic || (table_.layout() != nullptr && table_.layout()->unix_times);
  }

  bool named_date() const {
    return table_.header().key(columns_.time).find("date") != std::string::npos;
  }

  /// 20200630120000 is a date, and so is 20200630 under a name that says so.
  bool is_packed_date(std::string_view text) const {
    const bool named = named_date();
    const bool long_enough = text.size() == 14 || text.size() == 12;
    if (!(long_enough && (named || expects_dates())) && !(text.size() == 8 && named)) return false;
    const auto time = parse_written_time(text);
    return time && time->year >= 1900 && time->year < 2100 && time->local_microseconds();
  }

  bool holds_numbers() const {
    return mostly([&](auto text) { return parse_number(text, table_.number_style()); }) &&
           !std::all_of(values_.begin(), values_.end(),
                        [&](const Value& value) { return is_packed_date(value.text); });
  }

  void settle_date_column(const TimeFormat& format) {
    if (!columns_.date) return;
    if (columns_.date_stated || mostly([](std::string_view text) { return is_clock(text, {}); })) {
      for (Value& value : values_) value.text = joined(value.date, value.text);
      return;
    }
    const std::string date_name = table_.header().names()[*std::exchange(columns_.date, {})];
    if (!options_.time.empty() || format.unit != TimeUnit::text || !holds_numbers()) return;
    if (unix_unit_of(middle_number()) || !parse_written_time(values_.front().date)) return;
    table_.input().fail(values_.front().line,
                        quote(values_.front().text) + " in column " + quote(name()) +
                            " may be a plain number, or a time of day on the date in " +
                            quote(date_name) + ". Pass --time " + as_argument(name()) +
                            " or --time " + as_argument(date_name + "," + name()) + ".");
  }

  double middle_number() const {
    std::vector<double> numbers;
    for (const Value& value : values_) {
      if (const auto number = parse_number(value.text, table_.number_style())) {
        numbers.push_back(*number);
      }
    }
    std::sort(numbers.begin(), numbers.end());
    return numbers.empty() ? 0 : numbers[numbers.size() / 2];
  }

  void choose_unit(TimeFormat& format) const {
    const Header& header = table_.header();
    const double middle = middle_number();
    format.unit = TimeUnit::plain;
    if (hints_.existing == TimeKind::plain) return;
    if (header.mentions(columns_.time, "mjd jd mjdobs jdobs julian")) {
      // Each is often written under the other's name.
      format.unit = middle > 1e6 ? TimeUnit::julian_days : TimeUnit::modified_julian_days;
      if (middle < 1000) format.unit = TimeUnit::plain;  // A day of the year.
      return;
    }
    if (!expects_dates() && !header.mentions(columns_.time, "unix unixtime posix")) {
      if (!options_.timezone.empty()) warn_that("holds numbers, so --timezone has no effect.");
      return;
    }
    const bool like_days = middle > 3e4 && middle < 7e4;
    if (const auto unit = unix_unit_of(middle)) {
      format.unit = *unit;
      format.unit_guessed = true;
    } else if (std::abs(middle) >= 1e8 || hints_.existing || (like_days && named_date())) {
      table_.input().fail(values_.front().line,
                          "cannot tell the unit of " + quote(values_.front().text) + " in column " +
                              quote(name()) +
                              ". Pass --time-unit s, ms, us, ns, jd, mjd, excel or plain.");
    } else if (middle > 2.4e6 && middle < 2.5e6) {
      warn_that("is read as plain numbers. If they are Julian dates, pass --time-unit jd.");
    } else if (like_days) {
      warn_that("is read as plain numbers. If they are days, pass --time-unit mjd or excel.");
    }
  }

  /// The order that a date proves. `open_` keeps the first date that reads both ways.
  DayOrder order_of(std::string_view text, std::uint64_t line) {
    auto time = parse_written_time(text);
    if (!time || (time->date != Date::year_last && time->date != Date::dotted)) return {};
    dotted_ = time->date == Date::dotted;
    const bool day_first = time->local_microseconds().has_value();
    std::swap(time->day, time->month);
    const bool month_first = time->local_microseconds().has_value();
    if (day_first != month_first) return day_first ? DayOrder::day_first : DayOrder::month_first;
    if (day_first && !open_ && time->day != time->month) open_ = Value{line, std::string(text)};
    undecided_ = true;
    return {};
  }

  DayOrder find_order() {
    DayOrder order = DayOrder::unknown;
    for (const Value& value : values_) {
      if ((order = order_of(value.text, value.line)) != DayOrder::unknown) return order;
    }
    if (!undecided_) return order;
    if (table_.layout() != nullptr && table_.layout()->day_first) return DayOrder::day_first;
    const bool whole = table_.scan([&](const Row& row) {
      const std::string_view text = row[columns_.time];
      order = order_of(columns_.date ? joined(row[*columns_.date], text) : text, row.line);
      return order == DayOrder::unknown;
    });
    if (order == DayOrder::unknown && dotted_) return DayOrder::day_first;
    if (order != DayOrder::unknown || !open_) return order;
    const std::string others = whole ? "no other" : "no other in the first rows";
    table_.input().fail(open_->line, "the date " + quote(open_->text) + " is ambiguous, and " +
                                         others +
                                         " shows whether the day or the month comes first. Pass "
                                         "--time-format day-first or --time-format month-first.");
  }

  void check_dates() const {
    const auto first = values_.empty() ? std::nullopt : parse_written_time(values_.front().text);
    if (!first) return;
    if (first->short_year) {
      warn_that("has years of two digits. " + quote(values_.front().text) + " is taken to lie in " +
                std::to_string(first->year) + ". If not, pass a pattern as --time-format.");
    }
    if (!first->offset && options_.timezone.empty() &&
        table_.header().mentions(columns_.time, "local localtime cet cest est edt pst pdt")) {
      warn_that("seems to hold local times, but is read as UTC. Pass --timezone.");
    }
  }

  const Table& table_;
  TimeColumns& columns_;
  const LoadOptions& options_;
  TimeHints hints_;
  std::vector<Value> values_;
  std::optional<Value> open_;
  bool dotted_ = false, undecided_ = false;
};

}  // namespace

TimeColumn::TimeColumn(const Table& table, TimeColumns columns, const LoadOptions& options,
                       TimeHints hints)
    : table_(table),
      columns_(columns),
      reader_(FormatFinder(table, columns_, options, hints).find(), options.timezone) {}

std::optional<double> TimeColumn::read(const Row& row, std::string& fault) const {
  fault.clear();
  std::string_view text = row[columns_.time];
  std::string both;
  if (columns_.date) {
    if (is_missing(text) || is_missing(row[*columns_.date])) return std::nullopt;
    text = both = joined(row[*columns_.date], text);
  }
  if (const auto time = reader_.read(text, fault)) return time;
  if (is_missing(text)) return std::nullopt;
  const TimeFormat& format = reader_.format();
  if (fault.empty() && format.unit == TimeUnit::text) {
    if (!format.pattern.empty()) {
      fault = "it does not follow --time-format " + as_argument(format.pattern);
    } else if (!parse_written_time(text)) {
      fault = "--time-format takes a pattern for such dates, as in '%d/%m/%Y %H:%M'";
    }
  }
  fault = "cannot read " + quote(text) + " in column " +
          quote(table_.header().names()[columns_.time]) + " as a time" +
          (fault.empty() ? "" : ": " + fault);
  return std::nullopt;
}

double TimeColumn::read_again(const Row& row, LatestTime& latest) const {
  const std::string_view text = row.fields[columns_.time];
  if (same_text(text, {latest.text.data(), latest.size})) return latest.time;
  double time = columns_.date ? NAN : reader_.read_usual(text);
  if (std::isnan(time)) {
    std::string fault;
    time = read(row, fault).value_or(NAN);
  }
  if (columns_.date || text.size() > latest.text.size()) return time;
  copy_text(text, latest.text.data());
  latest.size = text.size();
  return latest.time = time;
}

double TimeColumn::require(const Row& row) const {
  std::string fault = row.fault;
  if (fault.empty()) {
    if (const auto time = read(row, fault)) return *time;
  }
  table_.input().fail(row.line, (fault.empty() ? "the row has no time" : fault) + ".");
}

}  // namespace flyby
