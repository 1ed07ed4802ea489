#pragma once

#include <filesystem>
#include <functional>
#include <list>
#include <memory>
#include <unordered_map>

#include "index/stp/node.hpp"

namespace flyby::stp {

/// The nodes of one tree. Stored nodes never change, so a changed one gets a new, temporary
/// address. Those that do not fit in memory wait in a scratch file.
class NodeCache {
 public:
  using NodePtr = std::shared_ptr<Node>;

  struct Options {
    /// Returns a block of the stored tree, if there is one, valid until the next call.
    std::function<std::string_view(BlockRef)> read_stored;
    std::uint64_t memory = 0;
    FileSystem* file_system = &os_file_system();
    std::filesystem::path temp_dir;
    std::size_t page_bytes = 4096;
  };

  /// `geometry` must outlive it.
  NodeCache(const Geometry& geometry, Options options);

  /// The node, expanded around the present. After changing it, call write().
  NodePtr read(BlockRef address);
  /// Returns the node's address from now on. A new node has none before.
  BlockRef write(BlockRef address, NodePtr node);
  void discard(BlockRef address);

  std::size_t capacity(int level) const { return capacities_[level == 0 ? 0 : 1]; }
  std::uint64_t memory() const { return options_.memory; }
  /// Calls of read(), whether or not they reached the disk.
  std::uint64_t reads() const { return reads_; }

 private:
  struct Held {
    std::uint64_t key = 0;
    NodePtr node;
    bool changed = false;
  };

  void hold(Held held);
  void spill(const Held& held);
  Node read_spilled(std::uint64_t slot) const;

  const Geometry& geometry_;
  Options options_;
  std::array<std::size_t, 2> capacities_;
  std::size_t slot_bytes_;
  std::size_t most_held_;
  std::list<Held> recent_;
  std::unordered_map<std::uint64_t, std::list<Held>::iterator> places_;
  std::shared_ptr<File> scratch_;
  std::uint64_t slots_ = 0;
  std::vector<std::uint64_t> free_slots_;
  std::uint64_t reads_ = 0;
};

}  // namespace flyby::stp
