#include "join/results/fragment_collector.hpp"

#include "join/solve/leg.hpp"
#include "storage/sort/text_sort.hpp"

namespace flyby {

void FragmentCollector::begin(SpillSorter& records, double earliest) {
  records_ = &records;
  earliest_ = earliest;
  fragments_.clear();
}

void FragmentCollector::take(LargeArray<Fragment>& fragments) {
  const std::lock_guard lock(mutex_);
  for (const Fragment& fragment : fragments) {
    if (fragment.meeting.approach.end >= earliest_) fragments_.push_back(fragment);
  }
  fragments.clear();
  if (fragments_.size() * (sizeof(Fragment) + 2 * sizeof keys_[0]) > memory_) flush();
}

std::uint32_t FragmentCollector::rank_objects() {
  const auto id = [&](std::uint32_t object) { return values_.id_of(object); };
  ranks_.resize(values_.objects());
  std::fill(ranks_.begin(), ranks_.end(), 0);
  for (const Fragment& fragment : fragments_) {
    const auto [a, b] = values_.objects_of(fragment.tracks);
    ranks_[a] = ranks_[b] = 1;
  }
  keys_.clear();
  for (std::uint32_t track = 0; track < ranks_.size(); ++track) {
    if (ranks_[track] != 0) keys_.push_back({0, track});
  }
  sort_by_text(keys_, id);
  std::uint32_t rank = 0;
  for (std::size_t i = 0; i < keys_.size(); ++i) {
    rank += i > 0 && id(keys_[i - 1].index) != id(keys_[i].index);
    ranks_[keys_[i].index] = rank;
  }
  return rank;
}

void FragmentCollector::flush() {
  if (fragments_.empty()) return;
  const auto rank_bits = std::bit_width(rank_objects());
  const std::size_t size = fragments_.size();
  keys_.resize(2 * size);
  for (std::uint32_t i = 0; i < size; ++i) {
    IndexPair& tracks = fragments_[i].tracks;
    if (metric_.query.self() && ranks_[tracks.a] > ranks_[tracks.b]) {
      std::swap(tracks.a, tracks.b);
      fragments_[i].meeting.swap_objects();
    }
    const auto [a, b] = values_.objects_of(tracks);
    keys_[i] = {std::uint64_t{ranks_[a]} << rank_bits | ranks_[b], i};
  }
  write_encounters(radix_sort(keys_.span().first(size), keys_.span().last(size)));
  fragments_.clear();
}

/// Fetches, stage by stage, what the fragments some way ahead will need.
void FragmentCollector::prefetch(Order rest) const {
  const auto ahead = [&](std::size_t distance) {
    return &fragments_[rest[std::min(distance, rest.size() - 1)].index];
  };
  asm volatile("");  // GCC drops the calls of a function that only prefetches.
  __builtin_prefetch(ahead(36));
  if (metric_.query.places != nullptr) return;
  for (const std::uint32_t track : {ahead(24)->tracks.a, ahead(24)->tracks.b})
    __builtin_prefetch(&tracks_.tracks[track]);
  for (const std::uint32_t track : {ahead(12)->tracks.a, ahead(12)->tracks.b}) {
    prefetch_vertices(
        &tracks_.vertices[likely_vertex(tracks_.tracks[track], ahead(12)->meeting.approach.time)],
        2);
  }
}

void FragmentCollector::write_encounters(Order order) {
  for (auto first = order.begin(), last = first; first != order.end(); first = last) {
    for (; last != order.end() && last->key == first->key; ++last) prefetch({last, order.end()});
    std::ranges::sort(first, last, {},
                      [&](auto key) { return fragments_[key.index].meeting.approach.start; });
    Fragment whole = fragments_[first->index];
    for (const auto key : std::span(first + 1, last)) {
      const Fragment& next = fragments_[key.index];
      if (!metric_.query.closest_only && next.meeting.approach.start > whole.meeting.approach.end) {
        write(std::exchange(whole, next));
        continue;
      }
      if (whole.meeting.absorb(next.meeting)) whole.tracks = next.tracks;
    }
    write(whole);
  }
}

void FragmentCollector::write(const Fragment& fragment) {
  const auto [a, b] = values_.objects_of(fragment.tracks);
  const FragmentRecord record = {values_.id_of(a), values_.id_of(b), values_.values_of(fragment)};
  records_->add(record.put(record_, fragment.meeting.approach.start));
}

}  // namespace flyby
