#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "formats/tables/table.hpp"
#include "formats/values/time_reader.hpp"

namespace flyby {

/// What is known of a time column before its values are seen.
struct TimeHints {
  bool geographic = false;           ///< Large numbers are Unix times.
  std::optional<TimeKind> existing;  ///< The kind that numbers have to match.
};

/// The last time that was read, which the next row often repeats.
struct LatestTime {
  std::array<char, 40> text = {};
  std::size_t size = 0;
  double time = NAN;
};

/// Reads the times of a table in the format that its options, header and first rows show.
/// Any number of threads may use it.
class TimeColumn {
 public:
  /// Throws Error::Kind::data when the format is ambiguous, naming the flag that settles it.
  TimeColumn(const Table& table, TimeColumns columns, const LoadOptions& options, TimeHints hints);

  TimeKind kind() const { return reader_.kind(); }
  /// True when times are the numbers in the column as they stand.
  bool verbatim() const { return reader_.format().unit == TimeUnit::plain && !columns_.date; }
  /// The columns in use.
  const TimeColumns& columns() const { return columns_; }
  /// Such as "ISO 8601 in UTC" or "Unix milliseconds".
  std::string describe() const { return reader_.describe(); }

  /// Unix seconds or a plain number. When there is none, `fault` is left empty if the field is,
  /// and otherwise gets the cause.
  std::optional<double> read(const Row& row, std::string& fault) const;
  /// The same, faster, and NaN where there is none.
  double read_again(const Row& row, LatestTime& latest) const;
  /// As read(), but throws Error::Kind::data, as it does for a row with a fault.
  double require(const Row& row) const;

 private:
  const Table& table_;
  TimeColumns columns_;
  TimeReader reader_;
};

}  // namespace flyby
