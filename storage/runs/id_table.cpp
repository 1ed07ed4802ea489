#include "storage/runs/id_table.hpp"

#include "storage/files/checksum.hpp"

namespace flyby {

IdTable::IdTable() {
  starts_.push_back(0);
  rehash(64);
}

IdTable::Slot& IdTable::slot_of(std::string_view id, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = hash & mask;
  while (slots_[at].number != vacant &&
         (slots_[at].hash != hash || !same_text((*this)[slots_[at].number], id)))
    at = (at + 1) & mask;
  return slots_[at];
}

std::optional<std::uint32_t> IdTable::find(std::string_view id) const {
  const Slot& slot = slot_of(id, static_cast<std::uint32_t>(checksum(id)));
  return slot.number != vacant ? std::optional(slot.number) : std::nullopt;
}

std::uint32_t IdTable::find_or_add(std::string_view id) {
  const auto hash = static_cast<std::uint32_t>(checksum(id));
  Slot& slot = slot_of(id, hash);
  if (slot.number != vacant) return slot.number;
  const auto number = static_cast<std::uint32_t>(size());
  slot = {hash, number};
  text_.append(id);
  starts_.push_back(text_.size());
  // While it is small, more room is worth the collisions that it spares.
  if ((slots_.size() < 16 << 10 ? 8 : 2) * size() > slots_.size()) rehash(2 * slots_.size());
  return number;
}

void IdTable::rehash(std::size_t capacity) {
  LargeArray<Slot> slots;
  std::fill_n(slots.extend(capacity), capacity, Slot{0, vacant});
  for (const Slot& slot : slots_) {
    if (slot.number == vacant) continue;
    std::size_t at = slot.hash & (capacity - 1);
    while (slots[at].number != vacant) at = (at + 1) & (capacity - 1);
    slots[at] = slot;
  }
  slots_ = std::move(slots);
}

}  // namespace flyby
