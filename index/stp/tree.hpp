#pragma once

#include <functional>
#include <optional>

#include "index/stp/node_cache.hpp"
#include "index/stp/split.hpp"

namespace flyby::stp {

/// The STP-tree of Tao, Faloutsos, Papadias and Liu: an R-tree of polynomial curves, each with a
/// bound on its distance from an object's predicted path. With degree 1 it is a TPR*-tree.
/// Use it from one thread at a time. After a change has thrown, it must not be used again.
class Tree {
 public:
  struct Object {
    std::string id;
    Approximation approximation;
  };

  /// `root` is that of a stored tree, if there is one.
  Tree(CurveShape shape, Horizon horizon, NodeCache::Options storage, BlockRef root = {},
       Split method = Split::rank);
  Tree(const Tree&) = delete;
  Tree& operator=(const Tree&) = delete;

  const Geometry& geometry() const { return geometry_; }
  std::uint64_t node_reads() const { return nodes_.reads(); }
  /// Nothing for an empty tree.
  BlockRef root() const { return root_; }
  std::shared_ptr<const Node> read(BlockRef address) { return nodes_.read(address); }

  /// Moves the present forward.
  void advance(double now);

  /// The approximation's time is not after the present.
  void insert(const Object& object);
  /// Takes the object as it was inserted. Returns whether it was there.
  bool remove(const Object& object);
  /// Fills an empty tree. Objects are grouped only with those that arrive while they are in
  /// memory, so near ones should arrive together.
  void build(const std::function<std::optional<Object>()>& next);

  struct Saved {
    BlockRef root;
    std::uint64_t nodes = 0;
  };
  /// Writes the whole tree, with every envelope made tight for the present.
  Saved save(BlockWriter& file);

 private:
  /// A node on a path from the root, and its entry through which the path goes on.
  struct Stop {
    BlockRef address;
    NodeCache::NodePtr node;
    std::size_t entry = 0;
  };
  using Path = std::vector<Stop>;
  /// Entries that wait to be inserted, each with the level of the node that is to hold it.
  using Pending = std::vector<std::pair<int, Entry>>;
  using Levels = std::vector<std::vector<Entry>>;

  Entry leaf_entry(const Object& object) const;
  Entry write(BlockRef address, NodeCache::NodePtr node);
  Entry write_new(int level, std::vector<Entry> entries);
  std::size_t least_entries(int level) const;

  void place_all(Pending pending);
  Path choose_path(const Envelope& envelope, int level);
  void settle(Path& path, Pending& pending, std::uint64_t& relieved_levels);
  bool find(Path& path, const Entry& target, double tolerance);
  void pack_level(Levels& levels, std::size_t level);
  Entry save_subtree(BlockRef address, BlockWriter& file, Saved& saved);

  Geometry geometry_;
  NodeCache nodes_;
  BlockRef root_;
  Split method_;
};

}  // namespace flyby::stp
