#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "flyby/sample.hpp"
#include "motion/radix_sort.hpp"
#include "storage/attributes/record.hpp"
#include "storage/sort/large_array.hpp"

namespace flyby {

/// A sample on its way into a history. Its id and record follow it, and run on into as many
/// further rows as they need.
struct SampleRow {
  double time;
  Position position;
  std::uint64_t origin;
  std::uint32_t record_size;
  std::uint8_t id_size;
  bool starts_segment;
  std::array<char, 18> text;

  /// All that is in use, from the start of this row.
  std::string_view bytes() const {
    return {reinterpret_cast<const char*>(this), offsetof(SampleRow, text) + id_size + record_size};
  }
  std::size_t rows() const {
    // As a branch, this lets a walk over the rows run ahead of its loads.
    if (id_size + record_size <= text.size()) [[likely]]
      return 1;
    return (bytes().size() + sizeof *this - 1) / sizeof *this;
  }

  /// Without its attributes.
  Sample sample() const {
    return {{bytes().data() + offsetof(SampleRow, text), id_size}, time, position, starts_segment};
  }
  Record record() const { return {bytes().end() - record_size, record_size}; }
};
static_assert(sizeof(SampleRow) == 64);

void append_rows(const Sample& sample, Record record, std::uint64_t origin,
                 LargeArray<SampleRow>& rows);

/// The samples' first rows in order of time, which is stable. `keys` holds it.
std::span<const Keyed<std::uint64_t>> order_by_time(std::span<const SampleRow> rows,
                                                    LargeArray<Keyed<std::uint64_t>>& keys);

}  // namespace flyby
