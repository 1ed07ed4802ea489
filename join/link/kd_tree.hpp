#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "join/link/problem.hpp"

namespace flyby::linking {

/// A kd-tree over the detections of one time step. Node 0 is the root.
class KdTree {
 public:
  struct Node {
    Box box;  ///< Holds the boxes of its detections.
    std::uint32_t begin = 0, end = 0;
    std::uint32_t children = 0;  ///< The first of two that are adjacent, or 0 in a leaf.

    std::uint32_t size() const { return end - begin; }
  };

  /// A search reads nodes of up to this many detections in one go.
  static constexpr std::uint32_t bucket = 24;

  KdTree() = default;

  /// A `full` tree has one detection in each leaf, and knows its nodes' times. Otherwise leaves are
  /// buckets. Above the buckets, the two kinds are the same tree.
  KdTree(std::vector<Sighting> sightings, int dimensions, bool full);

  std::span<const Sighting> sightings() const { return sightings_; }
  const Node& node(std::uint32_t number) const { return nodes_[number]; }
  const Interval& times(std::uint32_t number) const { return times_[number]; }

  /// The highest nodes of at most `size` detections, which is no less than a bucket.
  std::vector<std::uint32_t> cut(std::uint32_t size) const;

  /// Appends the detections whose boxes touch `gate`.
  void search(const Box& gate, std::vector<const Sighting*>& found, TestCounts& counts) const;

 private:
  template <int dimensions>
  void build(std::uint32_t number, bool full);
  template <int dimensions>
  void search_in(const Box& gate, std::vector<const Sighting*>& found, TestCounts& counts) const;

  int dimensions_ = 0;
  std::vector<Sighting> sightings_;
  std::vector<Node> nodes_;
  std::vector<Interval> times_;
};

}  // namespace flyby::linking
