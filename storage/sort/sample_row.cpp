#include "storage/sort/sample_row.hpp"

#include "storage/files/short_text.hpp"

namespace flyby {

void append_rows(const Sample& sample, Record record, std::uint64_t origin,
                 LargeArray<SampleRow>& rows) {
  constexpr std::size_t head = offsetof(SampleRow, text);
  const std::size_t bytes = head + sample.id.size() + record.size();
  SampleRow* row = rows.extend((bytes + sizeof *row - 1) / sizeof *row);
  // Field by field: a row built on the stack would be read back before its stores had finished.
  row->time = sample.time;
  row->origin = origin;
  for (int axis = 0; axis < 3; ++axis) row->position[axis] = sample.position[axis];
  row->record_size = static_cast<std::uint32_t>(record.size());
  row->id_size = static_cast<std::uint8_t>(sample.id.size());
  row->starts_segment = sample.starts_segment;
  char* text = reinterpret_cast<char*>(row) + head;
  copy_text(record, copy_text(sample.id, text));
}

std::span<const Keyed<std::uint64_t>> order_by_time(std::span<const SampleRow> rows,
                                                    LargeArray<Keyed<std::uint64_t>>& keys) {
  keys.resize(2 * rows.size());
  std::size_t count = 0;
  for (std::uint32_t i = 0; i < rows.size(); i += rows[i].rows()) {
    keys[count++] = {ordered_bits(rows[i].time + 0.0), i};
  }
  return radix_sort(keys.span().first(count), keys.span().subspan(count, count));
}

}  // namespace flyby
