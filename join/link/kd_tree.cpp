#include "join/link/kd_tree.hpp"

#include <algorithm>
#include <array>

namespace flyby::linking {
namespace {

// No child has more than 7/8 of a large parent, so 2^32 detections are under 200 levels deep.
constexpr std::size_t max_depth = 200;

// Splits at the middle of the widest side, which leaves empty space between the children for
// pruning, or at the median where that would be lopsided. Returns the size of the first part.
template <int dimensions>
std::size_t split(std::span<Sighting> part) {
  Box centres;
  for (const Sighting& sighting : part) {
    for (int axis = 0; axis < dimensions; ++axis) {
      centres.low[axis] = std::min(centres.low[axis], sighting.centre[axis]);
      centres.high[axis] = std::max(centres.high[axis], sighting.centre[axis]);
    }
  }
  int widest = 0;
  for (int axis = 1; axis < dimensions; ++axis) {
    if (centres.high[axis] - centres.low[axis] > centres.high[widest] - centres.low[widest]) {
      widest = axis;
    }
  }
  const double middle = (centres.low[widest] + centres.high[widest]) / 2;
  const auto below = [&](const Sighting& sighting) { return sighting.centre[widest] < middle; };
  const auto size =
      static_cast<std::size_t>(std::ranges::partition(part, below).begin() - part.begin());
  if (std::min(size, part.size() - size) > part.size() / 8) return size;

  const auto half = static_cast<std::ptrdiff_t>(part.size() / 2);
  std::ranges::nth_element(part, part.begin() + half, {},
                           [&](const Sighting& sighting) { return sighting.centre[widest]; });
  return part.size() / 2;
}

}  // namespace

KdTree::KdTree(std::vector<Sighting> sightings, int dimensions, bool full)
    : dimensions_(dimensions), sightings_(std::move(sightings)) {
  if (sightings_.empty()) return;
  nodes_.reserve(full ? 2 * sightings_.size() : sightings_.size() / 6 + 1);
  nodes_.push_back({.end = static_cast<std::uint32_t>(sightings_.size())});
  if (full) times_.resize(2 * sightings_.size());
  if (dimensions == 1) build<1>(0, full);
  if (dimensions == 2) build<2>(0, full);
  if (dimensions == 3) build<3>(0, full);
}

template <int dimensions>
void KdTree::build(std::uint32_t number, bool full) {
  Node node = nodes_[number];
  const auto part = std::span(sightings_).subspan(node.begin, node.size());
  if (node.size() <= (full ? 1 : bucket)) {
    for (const Sighting& sighting : part) node.box.include(sighting.box());
    if (full) times_[number] = {part[0].time, part[0].time};
  } else {
    const auto middle = node.begin + static_cast<std::uint32_t>(split<dimensions>(part));
    const auto left = node.children = static_cast<std::uint32_t>(nodes_.size());
    nodes_.push_back({.begin = node.begin, .end = middle});
    nodes_.push_back({.begin = middle, .end = node.end});
    for (const std::uint32_t child : {left, left + 1}) {
      build<dimensions>(child, full);
      node.box.include(nodes_[child].box);
    }
    if (full) {
      times_[number] = {std::min(times_[left].from, times_[left + 1].from),
                        std::max(times_[left].to, times_[left + 1].to)};
    }
  }
  nodes_[number] = node;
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

void KdTree::search(const Box& gate, std::vector<const Sighting*>& found,
                    TestCounts& counts) const {
  if (nodes_.empty()) return;
  if (dimensions_ == 1) search_in<1>(gate, found, counts);
  if (dimensions_ == 2) search_in<2>(gate, found, counts);
  if (dimensions_ == 3) search_in<3>(gate, found, counts);
}

// The outcome of these tests is close to random, so they are counted with and never branched on.
template <int dimensions>
void KdTree::search_in(const Box& gate, std::vector<const Sighting*>& found,
                       TestCounts& counts) const {
  std::array<std::uint32_t, max_depth> pending;
  pending[0] = 0;
  for (std::size_t depth = 1; depth > 0;) {
    const Node& node = nodes_[pending[--depth]];
    if (node.size() > bucket) {
      counts.gate += 2;
      for (const std::uint32_t child : {node.children + 1, node.children}) {
        const Box& box = nodes_[child].box;
        unsigned hit = 1;
        for (int axis = 0; axis < dimensions; ++axis) {
          hit &= unsigned{box.low[axis] <= gate.high[axis]} &
                 unsigned{box.high[axis] >= gate.low[axis]};
        }
        pending[depth] = child;
        depth += hit;
      }
      continue;
    }
    counts.gate += node.size();
    std::array<const Sighting*, bucket> hits;
    std::size_t count = 0;
    for (const Sighting& sighting : sightings().subspan(node.begin, node.size())) {
      unsigned hit = 1;
      for (int axis = 0; axis < dimensions; ++axis) {
        hit &= unsigned{sighting.centre[axis] - sighting.radius[axis] <= gate.high[axis]} &
               unsigned{sighting.centre[axis] + sighting.radius[axis] >= gate.low[axis]};
      }
      hits[count] = &sighting;
      count += hit;
    }
    found.insert(found.end(), hits.data(), hits.data() + count);
  }
}

}  // namespace flyby::linking
