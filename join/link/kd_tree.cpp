#include "join/link/kd_tree.hpp"

#include <algorithm>
#include <cmath>

namespace flyby::linking {

// Arranges small keys, and moves each detection only once, when its leaf is known.
template <int dimensions>
class KdTree::Builder {
 public:
  Builder(KdTree& tree, std::span<const Sighting> sightings, bool full)
      : tree_(tree), sightings_(sightings), full_(full) {
    keys_.reserve(sightings.size());
    for (const Sighting& sighting : sightings) {
      Key& key = keys_.emplace_back(Key{.place = static_cast<std::uint32_t>(keys_.size())});
      std::copy_n(sighting.centre.begin(), dimensions, key.centre.begin());
    }
  }

  Extent build(std::uint32_t number) {
    Node node = tree_.nodes_[number];
    const auto part = std::span(keys_).subspan(node.begin, node.size());
    Extent extent = {.times = {infinity, -infinity}};
    const auto include = [&](const Extent& other) {
      extent.box.include(other.box);
      extent.times = {std::min(extent.times.from, other.times.from),
                      std::max(extent.times.to, other.times.to)};
    };
    if (node.size() <= (full_ ? 1 : bucket)) {
      for (const Key& key : part) tree_.sightings_.push_back(sightings_[key.place]);
      for (const Sighting& sighting : tree_.sightings().subspan(node.begin)) {
        include({sighting.box(), {sighting.time, sighting.time}});
      }
    } else {
      const auto middle = node.begin + static_cast<std::uint32_t>(split(part, node.axis));
      node.children = static_cast<std::uint32_t>(tree_.nodes_.size());
      tree_.nodes_.push_back({.begin = node.begin, .end = middle});
      tree_.nodes_.push_back({.begin = middle, .end = node.end});
      const Extent left = build(node.children);
      const Extent right = build(node.children + 1);
      node.left_high = left.box.high[node.axis];
      node.right_low = right.box.low[node.axis];
      tree_.nodes_[number] = node;
      include(left);
      include(right);
    }
    if (full_) tree_.extents_[number] = extent;
    return extent;
  }

 private:
  struct Key {
    std::array<double, dimensions> centre;
    std::uint32_t place;
  };

  // Splits at the middle of the widest side, which leaves empty space between the children for
  // pruning, or at the median where that would be lopsided. Returns the size of the first part.
  static std::size_t split(std::span<Key> part, std::uint32_t& widest) {
    auto low = part[0].centre;
    auto high = low;
    // A sample shows the shape of a large node well enough.
    for (std::size_t place = 0; place < part.size(); place += part.size() / 32 + 1) {
      for (int axis = 0; axis < dimensions; ++axis) {
        low[axis] = std::min(low[axis], part[place].centre[axis]);
        high[axis] = std::max(high[axis], part[place].centre[axis]);
      }
    }
    std::uint32_t axis = 0;
    for (std::uint32_t other = 1; other < dimensions; ++other) {
      if (high[other] - low[other] > high[axis] - low[axis]) axis = other;
    }
    widest = axis;

    // Swapping every key costs less than mispredicting half of the comparisons.
    const double middle = (low[axis] + high[axis]) / 2;
    std::size_t size = 0;
    for (Key& key : part) {
      const bool below = key.centre[axis] < middle;
      std::swap(key, part[size]);
      size += below ? 1 : 0;
    }
    if (std::min(size, part.size() - size) > part.size() / 8) return size;

    const auto half = static_cast<std::ptrdiff_t>(part.size() / 2);
    std::ranges::nth_element(part, part.begin() + half, {},
                             [&](const Key& key) { return key.centre[axis]; });
    return part.size() / 2;
  }

  KdTree& tree_;
  std::span<const Sighting> sightings_;
  bool full_;
  std::vector<Key> keys_;
};

KdTree::KdTree(std::span<const Sighting> sightings, int dimensions, bool full) {
  if (sightings.empty()) return;
  sightings_.reserve(sightings.size());
  nodes_.reserve(full ? 2 * sightings.size() : sightings.size() / 3 + 1);
  nodes_.push_back({.end = static_cast<std::uint32_t>(sightings.size())});
  if (full) extents_.resize(2 * sightings.size());
  if (dimensions == 1) Builder<1>(*this, sightings, full).build(0);
  if (dimensions == 2) Builder<2>(*this, sightings, full).build(0);
  if (dimensions == 3) Builder<3>(*this, sightings, full).build(0);
}

std::vector<std::uint32_t> KdTree::cut(std::uint32_t size) const {
  std::vector<std::uint32_t> parts;
  std::vector<std::uint32_t> pending;
  if (!nodes_.empty()) pending.push_back(0);
  while (!pending.empty()) {
    const std::uint32_t number = pending.back();
    pending.pop_back();
    if (nodes_[number].size() <= size) {
      parts.push_back(number);
    } else {
      pending.insert(pending.end(), {nodes_[number].children + 1, nodes_[number].children});
    }
  }
  return parts;
}

}  // namespace flyby::linking
