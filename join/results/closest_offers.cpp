#include "join/results/closest_offers.hpp"

#include <utility>

namespace flyby {
namespace {

constexpr std::uint32_t not_asked = ClosestPairs::unknown - 1;

}  // namespace

void ClosestOffers::ask(std::uint32_t object) {
  if (numbers_[object] != not_asked) return;
  numbers_[object] = ClosestPairs::unknown;
  waiting_.push_back(object);
  if (waiting_.size() == 512) number_waiting();
}

void ClosestOffers::number_waiting() {
  if (waiting_.empty()) return;
  ids_.clear();
  for (const std::uint32_t object : waiting_) ids_.push_back(values_.id_of(object));
  found_.resize(ids_.size());
  closest_.number(ids_, found_.data());
  for (std::size_t i = 0; i < found_.size(); ++i) numbers_[waiting_[i]] = found_[i];
  asked_ += waiting_.size();
  waiting_.clear();
}

void ClosestOffers::number(std::span<const IndexPair> tracks) {
  const std::size_t objects = values_.objects();
  if (numbers_.empty()) {
    std::fill_n(numbers_.extend(objects), objects, not_asked);
    asked_ = 0;
  }
  if (asked_ == objects) return;
  for (const IndexPair pair : tracks) {
    ask(values_.objects_of(pair).a);
    ask(values_.objects_of(pair).b);
  }
  // Where many take part, it is far quicker to go through them all in order.
  for (std::uint32_t object = 0; object < objects && 8 * asked_ > objects; ++object) ask(object);
  number_waiting();
}

std::span<const float> ClosestOffers::bounds_of(std::span<const IndexPair> tracks) {
  const bool self = values_.metric.query.self();
  number(tracks);
  pairs_.resize(tracks.size());
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    const IndexPair objects = values_.objects_of(tracks[i]);
    const std::uint32_t a = numbers_[objects.a], b = numbers_[objects.b];
    const std::uint32_t first = self ? std::min(a, b) : a;
    pairs_[i] = {first, a ^ b ^ first};
  }
  bounds_.resize(tracks.size());
  closest_.look_up(pairs_.span(), bounds_.data());
  for (std::size_t i = 0; i < tracks.size() && self; ++i) {
    const bool same = pairs_[i].a == pairs_[i].b && pairs_[i].a != ClosestPairs::unknown;
    bounds_[i] = same ? -HUGE_VALF : bounds_[i];
  }
  return bounds_.span();
}

void ClosestOffers::offer(LargeArray<Fragment>& fragments) {
  if (fragments.empty()) return;
  tracks_.clear();
  for (const Fragment& fragment : fragments) tracks_.push_back(fragment.tracks);
  bounds_of(tracks_.span());
  std::size_t kept = 0;
  moments_.clear();
  for (std::size_t i = 0; i < fragments.size(); ++i) {
    Fragment fragment = fragments[i];
    if (closest_.bound_of(fragment.meeting) > bounds_[i]) continue;
    if (numbers_[fragment.tracks.a] != pairs_[i].a) std::swap(fragment.tracks.a, fragment.tracks.b);
    moments_.push_back(values_.values_of(fragment));
    pairs_[kept] = pairs_[i];
    fragments[kept++] = fragment;
  }
  closest_.offer(pairs_.span().first(kept), moments_.data(), refused_);
  for (std::size_t i = 0; i < refused_.size(); ++i) fragments[i] = fragments[refused_[i]];
  fragments.resize(refused_.size());
}

}  // namespace flyby
