#include "formats/values/time_reader.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "flyby/error.hpp"
#include "formats/values/text.hpp"
#include "formats/values/time_text.hpp"

namespace flyby {
namespace {

struct Scale {
  TimeUnit unit;
  std::string_view names;
  std::string_view description;
  double microseconds = 0;  ///< In one unit.
  double epoch = 0;         ///< The number for the start of 1970.
};

constexpr double day = 86'400e6;
constexpr std::array<Scale, 8> scales = {{
    {TimeUnit::plain, "plain", "plain numbers"},
    {TimeUnit::seconds, "s", "Unix seconds", 1e6},
    {TimeUnit::milliseconds, "ms", "Unix milliseconds", 1e3},
    {TimeUnit::microseconds, "us µs μs", "Unix microseconds", 1},
    {TimeUnit::nanoseconds, "ns", "Unix nanoseconds", 1e-3},
    {TimeUnit::julian_days, "jd", "Julian dates", day, 2'440'587.5},
    {TimeUnit::modified_julian_days, "mjd", "modified Julian dates", day, 40'587},
    {TimeUnit::spreadsheet_days, "excel", "spreadsheet days", day, 25'569},
}};

const Scale& scale_of(TimeUnit unit) {
  return scales[static_cast<std::size_t>(unit) - static_cast<std::size_t>(TimeUnit::plain)];
}

bool is_in_calendar(double seconds) {
  return seconds >= earliest_calendar_time && seconds < latest_calendar_time;
}

std::optional<double> in_calendar(double microseconds, std::string& why) {
  const double seconds = microseconds / 1e6;
  if (is_in_calendar(seconds)) return seconds;
  why = "it lies outside the years 1700 to 2239";
  return std::nullopt;
}

/// A double cannot hold today's nanoseconds, and rounding twice can miss the microsecond.
std::optional<double> whole_nanoseconds(std::string_view text) {
  std::int64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  const std::int64_t rest = count % 1000;
  const std::int64_t rounded = count / 1000 + (rest >= 500 ? 1 : rest < -500 ? -1 : 0);
  return static_cast<double>(rounded);
}

}  // namespace

TimeFormat stated_time_format(const LoadOptions& options) {
  TimeFormat format;
  if (!options.time_unit.empty()) {
    if (!options.time_format.empty()) {
      throw Error(Error::Kind::usage,
                  "--time-unit is for numbers and --time-format for dates. Give only one.");
    }
    for (const Scale& scale : scales) {
      if (is_among(lower_case(options.time_unit), scale.names)) format.unit = scale.unit;
    }
    if (format.unit == TimeUnit::text) {
      throw Error(Error::Kind::usage,
                  "--time-unit " + quote(options.time_unit) +
                      " is not one of s, ms, us, ns, jd, mjd, excel and plain.");
    }
  } else if (options.time_format == "day-first") {
    format.order = DayOrder::day_first;
  } else if (options.time_format == "month-first") {
    format.order = DayOrder::month_first;
  } else if (!options.time_format.empty()) {
    check_time_pattern(options.time_format);
    format.pattern = options.time_format;
  }
  return format;
}

std::optional<TimeUnit> unix_unit_of(double number) {
  double size = std::abs(number);
  for (const TimeUnit unit :
       {TimeUnit::seconds, TimeUnit::milliseconds, TimeUnit::microseconds, TimeUnit::nanoseconds}) {
    if (size >= 1e8 && size < latest_calendar_time) return unit;
    size /= 1000;
  }
  return std::nullopt;
}

TimeReader::TimeReader(TimeFormat format, const std::string& zone)
    : format_(std::move(format)), zone_(zone) {}

TimeKind TimeReader::kind() const {
  const bool plain = format_.unit == TimeUnit::plain || format_.unit == TimeUnit::clock;
  return plain ? TimeKind::plain : TimeKind::calendar;
}

std::string TimeReader::describe() const {
  if (format_.unit == TimeUnit::clock) return "seconds since midnight";
  if (format_.unit != TimeUnit::text) return std::string(scale_of(format_.unit).description);
  const std::string form = !format_.pattern.empty()                 ? "dates as " + format_.pattern
                           : format_.order == DayOrder::day_first   ? "day-first dates"
                           : format_.order == DayOrder::month_first ? "month-first dates"
                                                                    : "dates";
  return form + ", in " + zone_.name() + " unless they state a zone";
}

std::optional<double> TimeReader::read(std::string_view text, std::string& why) const {
  const bool numeric = format_.unit != TimeUnit::text && format_.unit != TimeUnit::clock;
  return numeric ? read_number(text, why) : read_date(text, why);
}

double TimeReader::read_usual(std::string_view text) const {
  if (format_.unit != TimeUnit::text || !format_.pattern.empty()) return NAN;
  const auto plain = parse_plain_iso_time(text);
  if (!plain || (!plain->is_utc && !zone_.is_utc())) return NAN;
  const double seconds = static_cast<double>(plain->microseconds) / 1e6;
  return is_in_calendar(seconds) ? seconds : NAN;
}

std::optional<double> TimeReader::read_date(std::string_view text, std::string& why) const {
  using Date = WrittenTime::Date;
  if (format_.unit == TimeUnit::text && format_.pattern.empty()) {
    if (const auto plain = parse_plain_iso_time(text)) {
      if (!plain->is_utc && !zone_.is_utc()) return from_local(plain->microseconds, why);
      return in_calendar(static_cast<double>(plain->microseconds), why);
    }
  }
  auto time = format_.pattern.empty() ? parse_written_time(text)
                                      : parse_written_time(text, format_.pattern);
  if (!time || (time->date == Date::none) != (format_.unit == TimeUnit::clock)) return std::nullopt;
  if (time->date == Date::none) {
    return static_cast<double>(time->clock) / 1e6 - time->offset.value_or(0);
  }
  const bool ordered = time->date == Date::year_last || time->date == Date::dotted;
  if (ordered && format_.order == DayOrder::month_first) std::swap(time->day, time->month);
  if (time->date == Date::year_last && format_.order == DayOrder::unknown &&
      time->day != time->month && time->day <= 12) {
    why = "only --time-format day-first or month-first can tell its day from its month";
    return std::nullopt;
  }
  const auto local = time->local_microseconds();
  if (!local) {
    if (ordered && time->month > 12 && time->day <= 12) {
      why = format_.order == DayOrder::month_first
                ? "the month is taken to come first, which --time-format day-first changes"
                : "the day is taken to come first, which --time-format month-first changes";
    }
    return std::nullopt;
  }
  if (!time->offset) return from_local(*local, why);
  return in_calendar(static_cast<double>(*local - std::int64_t{*time->offset} * 1'000'000), why);
}

std::optional<double> TimeReader::read_number(std::string_view text, std::string& why) const {
  const auto number = parse_number(text, format_.numbers);
  if (!number || format_.unit == TimeUnit::plain) return number;
  const Scale& scale = scale_of(format_.unit);
  if (format_.unit_guessed && unix_unit_of(*number) != format_.unit) {
    why = "the other rows hold " + std::string(scale.description) +
          ". If this one does too, pass --time-unit " +
          std::string(scale.names.substr(0, scale.names.find(' ')));
    return std::nullopt;
  }
  const double count = *number - scale.epoch;
  const double whole = std::floor(count);
  double microseconds = whole * scale.microseconds + (count - whole) * scale.microseconds;
  if (format_.unit == TimeUnit::nanoseconds) {
    microseconds = whole_nanoseconds(text).value_or(microseconds);
  }
  if (format_.unit != TimeUnit::spreadsheet_days) return in_calendar(std::round(microseconds), why);
  // Spreadsheets show local time, and keep it to the millisecond.
  if (!in_calendar(microseconds, why)) return std::nullopt;
  return from_local(std::llround(microseconds / 1000) * 1000, why);
}

std::optional<double> TimeReader::from_local(std::int64_t microseconds, std::string& why) const {
  const std::int64_t seconds = microseconds / 1'000'000 - (microseconds % 1'000'000 < 0 ? 1 : 0);
  const TimeZone::Offset offset = zone_.offset_at(seconds);
  if (offset.kind == TimeZone::Offset::Kind::repeated) {
    why = "it is ambiguous in " + zone_.name() +
          ", where clocks went back and showed it twice, so it needs an offset such as +01:00";
    return std::nullopt;
  }
  if (offset.kind == TimeZone::Offset::Kind::skipped) {
    why = "it does not exist in " + zone_.name() + ", where clocks went forward past it";
    return std::nullopt;
  }
  return in_calendar(static_cast<double>(microseconds - offset.seconds * 1'000'000), why);
}

}  // namespace flyby
