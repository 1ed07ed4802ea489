#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "flyby/load_options.hpp"
#include "flyby/sample.hpp"
#include "formats/values/number_text.hpp"
#include "formats/values/time_zone.hpp"

namespace flyby {

enum class TimeUnit {
  text,   ///< Dates, not numbers.
  clock,  ///< Times of day with no date, as plain seconds.
  plain,
  seconds,
  milliseconds,
  microseconds,
  nanoseconds,
  julian_days,
  modified_julian_days,
  spreadsheet_days,
};

enum class DayOrder { unknown, day_first, month_first };

struct TimeFormat {
  TimeUnit unit = TimeUnit::text;
  bool unit_guessed = false;  ///< From the size of some numbers, which the rest have to share.
  DayOrder order = DayOrder::unknown;
  std::string pattern;
  NumberStyle numbers;
};

/// What `--time-unit` and `--time-format` state. Throws Error::Kind::usage.
TimeFormat stated_time_format(const LoadOptions& options);

/// The Unix unit in which a number falls between 1973 and 2240, or as long before 1970.
std::optional<TimeUnit> unix_unit_of(double number);

/// Turns text of one format into times. Any number of threads may use it.
class TimeReader {
 public:
  TimeReader(TimeFormat format, const std::string& zone);

  const TimeFormat& format() const { return format_; }
  TimeKind kind() const;
  std::string describe() const;

  /// Unix seconds or a plain number. When there is none, `why` may get a clause that explains it.
  std::optional<double> read(std::string_view text, std::string& why) const;
  /// The same for plain ISO 8601 in UTC, faster. NaN for anything else.
  double read_usual(std::string_view text) const;

 private:
  std::optional<double> read_date(std::string_view text, std::string& why) const;
  std::optional<double> read_number(std::string_view text, std::string& why) const;
  std::optional<double> from_local(std::int64_t microseconds, std::string& why) const;

  TimeFormat format_;
  TimeZone zone_;
};

}  // namespace flyby
