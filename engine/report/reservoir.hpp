#pragma once

#include <cstdint>
#include <random>
#include <vector>

namespace flyby::report {

/// A uniform sample of a stream. The same stream gives the same sample.
template <class Item>
class Reservoir {
 public:
  explicit Reservoir(std::size_t capacity) : capacity_(capacity) {}

  void offer(const Item& item) {
    ++offered_;
    if (items_.size() < capacity_) {
      items_.push_back(item);
    } else if (const std::uint64_t place = random_() % offered_; place < capacity_) {
      items_[place] = item;
    }
  }

  const std::vector<Item>& items() const { return items_; }
  std::uint64_t offered() const { return offered_; }

 private:
  std::size_t capacity_;
  std::uint64_t offered_ = 0;
  std::vector<Item> items_;
  std::mt19937_64 random_;
};

}  // namespace flyby::report
