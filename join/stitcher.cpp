#include "join/stitcher.hpp"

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
  bool empty() const { return empty_; }
  bool same_pair(const FragmentRecord& other) const {
    return !empty_ && b_ == other.b && a_ == other.a;
  }
  const Approach& approach() const { return values_.approach; }
  FragmentRecord get() const { return {a_, b_, values_}; }

  void set(const FragmentRecord& record) {
    a_ = record.a;
    b_ = record.b;
    values_ = record.values;
    empty_ = false;
  }

  void absorb(const FragmentRecord::Values& other) {
    Approach whole = values_.approach;
    whole.absorb(other.approach);
    if (other.approach.closer_than(values_.approach)) values_ = other;
    values_.approach = whole;
  }

 private:
  std::string a_, b_;
  FragmentRecord::Values values_ = {};
  bool empty_ = true;
};

}  // namespace

Stitcher::Stitcher(const JoinQuery& query, const Context& context, Callback on_encounter)
    : query_(query),
      context_(context),
      on_encounter_(std::move(on_encounter)),
      open_(make_sorter()),
      by_pair_(make_sorter()) {}

SpillSorter Stitcher::make_sorter() const {
  return {context_, std::min(context_.memory / 20, query_.buffer_bytes)};
}

void Stitcher::add(SpillSorter& fragments, double horizon) {
  SpillSorter still_open = make_sorter(), by_end = make_sorter();
  const auto close = [&](const FragmentRecord& encounter) {
    const Approach& approach = encounter.values.approach;
    record_.clear();
    if (horizon - approach.end <= query_.merge_gap) {
      encounter.put(record_, approach.start);
      still_open.add(record_);
    } else if (approach.end - approach.start < query_.min_duration) {
      return;
    } else if (query_.pairs) {
      encounter.put(record_, approach.squared);
      by_pair_.add(record_);
    } else {
      put_key(record_, approach.end);
      encounter.put(record_, approach.start);
      by_end.add(record_);
    }
  };

  HeldRecord whole;
  merge(open_, fragments, [&](const FragmentRecord& next) {
    if (whole.same_pair(next) &&
        next.values.approach.start - whole.approach().end <= query_.merge_gap) {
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
  HeldRecord closest;
  while (const auto record = by_pair_.next()) {
    const FragmentRecord next = FragmentRecord::get(ByteReader(*record));
    if (closest.same_pair(next)) {
      if (next.values.approach.closer_than(closest.approach())) closest.set(next);
      continue;
    }
    if (!closest.empty()) deliver(closest.get());
    closest.set(next);
  }
  if (!closest.empty()) deliver(closest.get());
}

void Stitcher::deliver(const FragmentRecord& encounter) {
  check_stop(context_);
  on_encounter_(encounter);
}

}  // namespace flyby
