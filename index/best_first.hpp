#pragma once

#include <algorithm>
#include <optional>
#include <vector>

namespace flyby {

/// The parts of an index that a nearest-neighbour search has yet to open.
template <class Item>
class BestFirst {
 public:
  void push(double least_distance, const Item& item) {
    heap_.push_back({least_distance, item});
    std::push_heap(heap_.begin(), heap_.end());
  }

  /// The most promising, or nothing when all are farther than `bound`.
  std::optional<Item> pop(double bound) {
    if (heap_.empty() || heap_.front().least_distance > bound) return std::nullopt;
    std::pop_heap(heap_.begin(), heap_.end());
    const Item item = heap_.back().item;
    heap_.pop_back();
    return item;
  }

 private:
  struct Entry {
    double least_distance;
    Item item;

    bool operator<(const Entry& other) const { return least_distance > other.least_distance; }
  };

  std::vector<Entry> heap_;
};

}  // namespace flyby
