#include "join/results/stitcher.hpp"

#include <tuple>

#include "motion/context.hpp"

namespace flyby {
namespace {

/// Calls `visit` with the records of two sorters, in order.
template <class Visit>
void merge(SpillSorter& first, SpillSorter& second, Visit visit) {
  auto a = first.next(), b = second.next();
  while (a || b) {
    const bool from_first = !b || (a && *a < *b);
    visit(FragmentRecord::get(ByteReader(from_first ? *a : *b)));
    (from_first ? a : b) = (from_first ? first : second).next();
  }
}

/// A record with its own copy of the ids.
class HeldRecord {
 public:
  bool empty() const { return record_.a.data() == nullptr; }
  bool same_pair(const FragmentRecord& other) const {
    return !empty() && record_.b == other.b && record_.a == other.a;
  }
  const Meeting& meeting() const { return record_.values.meeting; }
  const FragmentRecord& get() const { return record_; }

  /// The record's ids lie one after the other, as FragmentRecord::get leaves them.
  void set(const FragmentRecord& record) {
    std::copy(record.a.data(), record.b.data() + record.b.size(), ids_.data());
    record_ = {{ids_.data(), record.a.size()},
               {ids_.data() + record.a.size() + 1, record.b.size()},
               record.values};
  }

  void absorb(const FragmentRecord::Values& other) {
    if (!record_.values.meeting.absorb(other.meeting)) return;
    record_.values.a_place = other.a_place;
    record_.values.b_place = other.b_place;
  }

 private:
  FragmentRecord::Bytes ids_;
  FragmentRecord record_ = {};
};

}  // namespace

Stitcher::Stitcher(const JoinQuery& query, const Context& context, Callback on_encounter)
    : query_(query),
      context_(context),
      on_encounter_(std::move(on_encounter)),
      open_(make_sorter()),
      by_pair_(make_sorter()),
      closest_(query, std::min(context.memory / 4, query.buffer_bytes)) {}

SpillSorter Stitcher::make_sorter() const {
  return {context_, std::min(context_.memory / 20, query_.buffer_bytes)};
}

void Stitcher::add(SpillSorter& fragments, double horizon) {
  if (query_.closest_only) {
    while (const auto record = fragments.next()) by_pair_.add(*record);
    return;
  }
  SpillSorter still_open = make_sorter(), by_end = make_sorter();
  const auto close = [&](const FragmentRecord& encounter) {
    const Approach& approach = encounter.values.meeting.approach;
    if (query_.merges(approach.end, horizon)) {
      still_open.add(encounter.put(record_, approach.start));
    } else if (!query_.lasts({approach.start, approach.end})) {
      return;
    } else if (query_.pairs) {
      by_pair_.add(encounter.put(record_, approach.start));
    } else {
      by_end.add(encounter.put(record_, approach.start, approach.end));
    }
  };

  HeldRecord whole;
  merge(open_, fragments, [&](const FragmentRecord& next) {
    if (whole.same_pair(next) &&
        query_.merges(whole.meeting().approach.end, next.values.meeting.approach.start)) {
      return whole.absorb(next.values);
    }
    if (!whole.empty()) close(whole.get());
    whole.set(next);
  });
  if (!whole.empty()) close(whole.get());
  open_ = std::move(still_open);

  while (const auto record = by_end.next()) {
    deliver(FragmentRecord::get(ByteReader(record->substr(sizeof(double)))));
  }
}

void Stitcher::finish() {
  SpillSorter none = make_sorter();
  add(none, infinity);
  std::optional<FragmentRecord> listed = closest_.next();
  const auto deliver_listed_before = [&](const FragmentRecord* limit) {
    while (listed &&
           (limit == nullptr || std::tie(listed->a, listed->b) < std::tie(limit->a, limit->b))) {
      deliver(*listed);
      listed = closest_.next();
    }
  };
  HeldRecord closest;
  while (const auto record = by_pair_.next()) {
    const FragmentRecord next = FragmentRecord::get(ByteReader(*record));
    if (closest.same_pair(next)) {
      if (next.values.meeting.closer_than(closest.meeting())) closest.set(next);
      continue;
    }
    if (!closest.empty()) deliver(closest.get());
    deliver_listed_before(&next);
    closest.set(next);
  }
  if (!closest.empty()) deliver(closest.get());
  deliver_listed_before(nullptr);
}

void Stitcher::deliver(const FragmentRecord& encounter) {
  check_stop(context_);
  on_encounter_(encounter);
}

}  // namespace flyby
