// The operations that pass over a whole tree: building it and saving it.

#include "index/stp/tree.hpp"

namespace flyby::stp {
namespace {

/// Leaves room for updates.
constexpr std::size_t fill_percent = 90;

}  // namespace

void Tree::build(const std::function<std::optional<Object>()>& next) {
  // Each level gathers entries in half the memory of the one below, and packs them when it is full.
  const std::size_t most_leaves = nodes_.memory() / 4 / (sizeof(Entry) + max_id_bytes);
  const auto is_full = [&](const Levels& levels, std::size_t level) {
    return levels[level].size() >= std::max(most_leaves >> level, 4 * nodes_.capacity(0));
  };
  Levels levels(1);
  while (const auto object = next()) {
    levels[0].push_back(leaf_entry(*object));
    for (std::size_t level = 0; is_full(levels, level); ++level) pack_level(levels, level);
  }
  for (std::size_t level = 0; level < levels.size(); ++level) {
    if (level > 0 && level + 1 == levels.size() && levels[level].size() == 1) {
      root_ = levels[level].front().child;
    } else if (!levels[level].empty()) {
      pack_level(levels, level);
    }
  }
}

void Tree::pack_level(Levels& levels, std::size_t level) {
  if (level + 1 == levels.size()) levels.emplace_back();
  std::vector<Entry*> order;
  for (Entry& entry : levels[level]) order.push_back(&entry);
  const std::size_t fill = nodes_.capacity(static_cast<int>(level)) * fill_percent / 100;
  const std::size_t nodes = (order.size() + fill - 1) / fill;
  const std::size_t size = (order.size() + nodes - 1) / nodes;
  pack(order, size, geometry_);
  for (std::size_t first = 0; first < order.size(); first += size) {
    std::vector<Entry> entries;
    for (std::size_t i = first; i < std::min(first + size, order.size()); ++i) {
      entries.push_back(std::move(*order[i]));
    }
    levels[level + 1].push_back(write_new(static_cast<int>(level), std::move(entries)));
  }
  levels[level].clear();
}

Tree::Saved Tree::save(BlockWriter& file) {
  Saved saved;
  if (root_) saved.root = save_subtree(root_, file, saved).child;
  return saved;
}

Entry Tree::save_subtree(BlockRef address, BlockWriter& file, Saved& saved) {
  Node node = *nodes_.read(address);
  if (node.level > 0) {
    for (Entry& entry : node.entries) entry = save_subtree(entry.child, file, saved);
  }
  ++saved.nodes;
  return {geometry_.envelope(node.entries),
          file.add(BlockKind::index, encode_node(node, geometry_.shape()))};
}

}  // namespace flyby::stp
