#include "python/extension/arrow_rows.hpp"

#include <array>
#include <bit>
#include <cmath>

namespace flyby::python {
namespace {

using Type = RowLayout::Type;

/// Beyond this many seconds from 1970, microseconds do not fit in 64 bits.
constexpr double farthest_timestamp = 9e12;

std::int64_t microseconds_of(double time) {
  const double seconds = std::floor(time);
  return static_cast<std::int64_t>(seconds) * 1'000'000 + std::lround((time - seconds) * 1e6);
}

/// What one exported structure points to. A consumer may move a child out and release it later,
/// so each has its own.
template <class Structure>
struct Holder {
  std::shared_ptr<const ArrowRows> rows;
  std::array<const void*, 3> buffers = {};
  std::vector<Structure> children;
  std::vector<Structure*> pointers;

  static Holder& attach(Structure& structure, std::shared_ptr<const ArrowRows> rows,
                        std::size_t count) {
    auto* holder = new Holder{std::move(rows), {}, std::vector<Structure>(count), {}};
    for (Structure& child : holder->children) holder->pointers.push_back(&child);
    structure.n_children = static_cast<std::int64_t>(count);
    structure.children = holder->pointers.data();
    structure.private_data = holder;
    structure.release = release;
    return *holder;
  }

  static void release(Structure* structure) {
    const std::unique_ptr<Holder> holder(static_cast<Holder*>(structure->private_data));
    for (Structure& child : holder->children) {
      if (child.release != nullptr) child.release(&child);
    }
    structure->release = nullptr;
  }
};

}  // namespace

ArrowRows::ArrowRows(RowLayout layout)
    : layout_(std::move(layout)), columns_(layout_.columns.size()) {}

void ArrowRows::add(std::span<const RowSink::Cell> row) {
  for (std::size_t i = 0; i < row.size(); ++i) {
    Column& column = columns_[i];
    const Type type = layout_.columns[i].type;
    const double* number = std::get_if<double>(&row[i]);
    bool valid = number == nullptr || !std::isnan(*number);
    if (type == Type::text) {
      const std::string_view text = valid ? std::get<std::string_view>(row[i]) : "";
      text_bytes_ += text.size();
      column.offsets.push_back(static_cast<std::int32_t>(column.text.append(text).size()));
    } else if (type == Type::integer) {
      column.values.push_back(valid ? std::get<std::int64_t>(row[i]) : 0);
    } else if (type == Type::time && layout_.schema.calendar()) {
      valid = std::abs(std::get<double>(row[i])) < farthest_timestamp;
      column.values.push_back(valid ? microseconds_of(*number) : 0);
    } else {
      column.values.push_back(std::bit_cast<std::int64_t>(std::get<double>(row[i])));
    }
    if (size_ % 8 == 0) column.valid.push_back(0);
    column.valid.back() |= static_cast<std::uint8_t>(int{valid} << size_ % 8);
    column.nulls += valid ? 0 : 1;
  }
  ++size_;
}

const char* ArrowRows::format(Type type) const {
  if (type == Type::time && layout_.schema.calendar()) return "tsu:UTC";
  return type == Type::text ? "u" : type == Type::integer ? "l" : "g";
}

void ArrowRows::share(const std::shared_ptr<const ArrowRows>& rows, ArrowSchema& schema,
                      ArrowArray& array) {
  const std::size_t count = rows->columns_.size();
  schema = {.format = "+s", .name = ""};
  array = {.length = rows->size_, .n_buffers = 1};
  auto& fields = Holder<ArrowSchema>::attach(schema, rows, count);
  auto& batch = Holder<ArrowArray>::attach(array, rows, count);
  array.buffers = batch.buffers.data();

  for (std::size_t i = 0; i < count; ++i) {
    const auto& [name, type] = rows->layout_.columns[i];
    fields.children[i] = {rows->format(type), name.c_str(), nullptr, ARROW_FLAG_NULLABLE};
    Holder<ArrowSchema>::attach(fields.children[i], rows, 0);

    const Column& column = rows->columns_[i];
    ArrowArray& child = batch.children[i];
    child = {rows->size_, column.nulls, 0, type == Type::text ? 3 : 2};
    auto& buffers = Holder<ArrowArray>::attach(child, rows, 0).buffers;
    buffers = {column.valid.data(), column.values.data(), column.text.data()};
    if (type == Type::text) buffers[1] = column.offsets.data();
    child.buffers = buffers.data();
  }
}

}  // namespace flyby::python
