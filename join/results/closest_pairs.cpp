#include "join/results/closest_pairs.hpp"

#include <tbb/spin_rw_mutex.h>

#include <mutex>
#include <shared_mutex>

#include "storage/runs/id_table.hpp"
#include "storage/sort/text_sort.hpp"

namespace flyby {
namespace {

struct Slot {
  IndexPair pair = {ClosestPairs::unknown, ClosestPairs::unknown};
  float bound = HUGE_VALF;
  std::uint32_t moment = 0;

  bool vacant() const { return pair.a == ClosestPairs::unknown; }
};

constexpr std::size_t prefetch_distance = 16, first_slots = 256;
/// At worst: its moment, four slots, and the two that they grew from.
constexpr std::size_t bytes_per_pair = sizeof(FragmentRecord::Values) + 6 * sizeof(Slot);

[[gnu::always_inline]] inline void prefetch(const FragmentRecord::Values& moment) {
  for (const std::size_t offset : {std::size_t{0}, sizeof moment / 2, sizeof moment - 1})
    __builtin_prefetch(reinterpret_cast<const char*>(&moment) + offset);
}

}  // namespace

struct ClosestPairs::State {
  std::size_t home_of(IndexPair pair) const {
    return (std::uint64_t{pair.a} << 32 | pair.b) * 0x9e3779b97f4a7c15 >> shift;
  }

  Slot& slot_of(IndexPair pair) const {
    const auto differs = [&](const Slot& slot) {
      return (std::bit_cast<std::uint64_t>(slot.pair) != std::bit_cast<std::uint64_t>(pair)) &
             !slot.vacant();
    };
    std::size_t at = home_of(pair);
    while (differs(slots[at])) at = (at + 1) & (slots.size() - 1);
    return slots[at];
  }

  template <class Visit>
  void for_each_slot(std::span<const IndexPair> pairs, const Visit& visit) const {
    for (std::size_t i = 0; i < pairs.size() + prefetch_distance; ++i) {
      if (i < pairs.size()) __builtin_prefetch(&slots[home_of(pairs[i])]);
      if (i >= prefetch_distance)
        visit(i - prefetch_distance, slot_of(pairs[i - prefetch_distance]));
    }
  }

  void make_room(std::size_t pairs) {
    if (2 * pairs <= slots.size()) return;
    const LargeArray<Slot> old = std::move(slots);
    const std::size_t size = std::bit_ceil(2 * pairs);
    shift = 64 - std::countr_zero(size);
    std::fill_n(slots.extend(size), size, Slot());
    for (const Slot& slot : old) {
      if (!slot.vacant()) slot_of(slot.pair) = slot;
    }
  }

  /// Leaves the pairs in `order`, as the ranks of their ids.
  void sort() {
    ranked.resize(ids.size());
    for (std::uint32_t i = 0; i < ranked.size(); ++i) ranked[i].index = i;
    sort_by_text(ranked, [&](std::uint32_t number) { return ids[number]; });
    std::vector<std::uint32_t> ranks(ids.size());
    for (std::uint32_t i = 0; i < ranked.size(); ++i) ranks[ranked[i].index] = i;
    rank_bits = std::bit_width(ids.size());
    keys.resize(2 * moments.size() + 1);
    std::size_t size = 0;
    for (const Slot& slot : slots) {
      if (slot.vacant()) continue;
      std::uint64_t a = ranks[slot.pair.a], b = ranks[slot.pair.b];
      if (query.self() && a > b) std::swap(a, b);
      keys[size++] = {a << rank_bits | b, slot.moment};
    }
    slots = {};
    order = radix_sort(keys.span().first(size), keys.span().last(size));
  }

  const JoinQuery& query;
  std::uint64_t id_bytes, most_pairs;
  mutable tbb::spin_rw_mutex mutex;
  IdTable ids;
  LargeArray<Slot> slots;
  int shift = 0;
  LargeArray<FragmentRecord::Values> moments;
  LargeArray<Slot*> targets;

  LargeArray<TextKey> ranked;
  LargeArray<Keyed<std::uint64_t>> keys;
  int rank_bits = 0;
  std::span<Keyed<std::uint64_t>> order;
};

ClosestPairs::ClosestPairs(const JoinQuery& query, std::uint64_t memory)
    : state_(new State{query, memory / 10,
                       std::min<std::uint64_t>(memory * 8 / 10 / bytes_per_pair, INT32_MAX)}) {
  state_->make_room(first_slots / 2);
}

ClosestPairs::~ClosestPairs() = default;

void ClosestPairs::number(std::span<const std::string_view> ids, std::uint32_t* numbers) {
  State& state = *state_;
  const std::lock_guard lock(state.mutex);
  for (const std::string_view id : ids) {
    *numbers++ = state.ids.bytes() < state.id_bytes ? state.ids.number_of(id)
                                                    : state.ids.find(id).value_or(unknown);
  }
}

float ClosestPairs::bound_of(const Meeting& meeting) const {
  const double distance =
      state_->query.largest_radius ? meeting.distance : std::sqrt(meeting.approach.squared);
  const double more = distance + 0x1p-22 * std::abs(distance) + 1e-37;
  return more < 1e38 ? static_cast<float>(std::max(more, -1e38)) : HUGE_VALF;
}

void ClosestPairs::look_up(std::span<const IndexPair> pairs, float* bounds) const {
  const std::shared_lock lock(state_->mutex);
  state_->for_each_slot(pairs, [&](std::size_t i, const Slot& slot) { bounds[i] = slot.bound; });
}

void ClosestPairs::offer(std::span<const IndexPair> pairs, const FragmentRecord::Values* moments,
                         std::vector<std::uint32_t>& refused) {
  State& state = *state_;
  refused.clear();
  const std::lock_guard lock(state.mutex);
  state.make_room(std::min<std::uint64_t>(state.moments.size() + pairs.size(), state.most_pairs));
  state.targets.resize(pairs.size());
  state.for_each_slot(pairs, [&](std::size_t i, Slot& slot) {
    state.targets[i] = nullptr;
    if (!slot.vacant()) {
      state.targets[i] = &slot;
      prefetch(state.moments[slot.moment]);
    } else if (pairs[i].a == unknown || pairs[i].b == unknown ||
               state.moments.size() == state.most_pairs) {
      refused.push_back(static_cast<std::uint32_t>(i));
    } else {
      slot = {pairs[i], bound_of(moments[i].meeting),
              static_cast<std::uint32_t>(state.moments.size())};
      state.moments.push_back(moments[i]);
    }
  });
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    Slot* const slot = state.targets[i];
    if (slot == nullptr || !moments[i].meeting.closer_than(state.moments[slot->moment].meeting))
      continue;
    slot->bound = bound_of(moments[i].meeting);
    state.moments[slot->moment] = moments[i];
  }
}

std::optional<FragmentRecord> ClosestPairs::next() {
  State& state = *state_;
  if (!state.slots.empty()) state.sort();
  if (state.order.empty()) return std::nullopt;
  prefetch(state.moments[state.order[std::min(prefetch_distance, state.order.size() - 1)].index]);
  const auto [key, moment] = state.order.front();
  state.order = state.order.subspan(1);
  const std::uint32_t a = state.ranked[key >> state.rank_bits].index,
                      b = state.ranked[key & ((std::uint64_t{1} << state.rank_bits) - 1)].index;
  FragmentRecord record = {state.ids[a], state.ids[b], state.moments[moment]};
  if (state.query.self() && a > b) std::swap(record.values.a_place, record.values.b_place);
  return record;
}

}  // namespace flyby
