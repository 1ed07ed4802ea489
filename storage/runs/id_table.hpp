#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "storage/files/short_text.hpp"
#include "storage/sort/large_array.hpp"

namespace flyby {

/// Numbers ids from 0, in order of appearance.
class IdTable {
 public:
  IdTable();

  /// A new id gets the number size().
  std::uint32_t number_of(std::string_view id) {
    // Regular data lists its objects in the same order at every instant.
    if (regular_ && ++latest_ < size() && same_text((*this)[latest_], id)) return latest_;
    const std::uint32_t number = find_or_add(id);
    regular_ = number == latest_ + 1;
    return latest_ = number;
  }

  std::optional<std::uint32_t> find(std::string_view id) const;

  /// Valid until an id is added.
  std::string_view operator[](std::uint32_t number) const {
    return {text_.data() + starts_[number], starts_[number + 1] - starts_[number]};
  }
  std::size_t size() const { return starts_.size() - 1; }
  std::size_t bytes() const { return text_.bytes() + starts_.bytes() + slots_.bytes(); }

 private:
  struct Slot {
    std::uint32_t hash, number;
  };
  static constexpr std::uint32_t vacant = UINT32_MAX;

  /// Where the id is, or would go.
  Slot& slot_of(std::string_view id, std::uint32_t hash) const;
  std::uint32_t find_or_add(std::string_view id);
  void rehash(std::size_t capacity);

  LargeArray<char> text_;
  LargeArray<std::size_t> starts_;
  LargeArray<Slot> slots_;
  std::uint32_t latest_ = 0;
  bool regular_ = false;
};

}  // namespace flyby
