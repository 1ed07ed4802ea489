#include "index/stp/tree.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>
#include <utility>

namespace flyby::stp {
namespace {

constexpr std::size_t least_fill_percent = 40;
constexpr std::size_t reinserted_percent = 30;

}  // namespace

Tree::Tree(CurveShape shape, Horizon horizon, NodeCache::Options storage, BlockRef root,
           Split method)
    : geometry_(shape, horizon),
      nodes_(geometry_, std::move(storage)),
      root_(root),
      method_(method) {}

void Tree::advance(double now) {
  Horizon horizon = geometry_.horizon();
  horizon.now = now;
  geometry_ = Geometry(geometry_.shape(), horizon);
}

Entry Tree::leaf_entry(const Object& object) const {
  return {geometry_.envelope(object.approximation), {}, object.id, object.approximation};
}

Entry Tree::write(BlockRef address, NodeCache::NodePtr node) {
  const Envelope envelope = geometry_.envelope(node->entries);
  return {envelope, nodes_.write(address, std::move(node))};
}

Entry Tree::write_new(int level, std::vector<Entry> entries) {
  auto node = std::make_shared<Node>(Node{level, geometry_.horizon().now, std::move(entries)});
  return write({}, std::move(node));
}

std::size_t Tree::least_entries(int level) const {
  return std::max<std::size_t>(2, nodes_.capacity(level) * least_fill_percent / 100);
}

void Tree::insert(const Object& object) {
  if (root_) return place_all({{0, leaf_entry(object)}});
  root_ = write_new(0, {leaf_entry(object)}).child;
}

void Tree::place_all(Pending pending) {
  std::uint64_t relieved_levels = 0;
  while (!pending.empty()) {
    auto [level, entry] = std::move(pending.back());
    pending.pop_back();
    Path path = choose_path(entry.envelope, level);
    path.back().node->entries.push_back(std::move(entry));
    settle(path, pending, relieved_levels);
  }
}

// A best-first search for the path whose perimeters grow least in sum. A greedy descent goes wrong
// when several entries of a node could take the newcomer without growing.
Tree::Path Tree::choose_path(const Envelope& envelope, int level) {
  struct Option {
    double growth;
    int level;  // Of the entry's child. Among equals, the search goes deeper, then to the smaller.
    double perimeter;
    std::size_t visit, entry;
    BlockRef child;

    bool operator<(const Option& other) const {
      return std::tie(growth, level, perimeter) >
             std::tie(other.growth, other.level, other.perimeter);
    }
  };
  std::vector<Option> visits = {{.child = root_}};
  std::priority_queue<Option> options;
  double to_beat = infinity;
  for (auto node = nodes_.read(root_); node->level > level;) {
    for (std::size_t i = 0; i < node->entries.size(); ++i) {
      const Entry& entry = node->entries[i];
      const double growth = visits.back().growth + geometry_.growth(entry.envelope, envelope);
      if (growth > to_beat) continue;
      if (node->level == level + 1) to_beat = growth;
      options.push({growth, node->level - 1, geometry_.perimeter(entry.envelope), visits.size() - 1,
                    i, entry.child});
    }
    visits.push_back(options.top());
    options.pop();
    node = nodes_.read(visits.back().child);
  }

  Path path;
  for (std::size_t at = visits.size() - 1, entry = 0;; at = visits[at].visit) {
    path.push_back({visits[at].child, nodes_.read(visits[at].child), entry});
    entry = visits[at].entry;
    if (at == 0) break;
  }
  std::reverse(path.begin(), path.end());
  return path;
}

// Writes a changed path from the bottom up. A node that overflows gives up its worst entries, once
// for each level in one insertion, and otherwise splits.
void Tree::settle(Path& path, Pending& pending, std::uint64_t& relieved_levels) {
  for (; !path.empty(); path.pop_back()) {
    const Stop& stop = path.back();
    const int level = stop.node->level;
    const std::uint64_t level_bit = std::uint64_t{1} << level;
    std::vector<Entry>& entries = stop.node->entries;
    std::vector<Entry> second;
    if (entries.size() > nodes_.capacity(level)) {
      if (path.size() > 1 && (relieved_levels & level_bit) == 0) {
        relieved_levels |= level_bit;
        const std::size_t count = entries.size() * reinserted_percent / 100;
        for (Entry& entry : pick_worst(entries, count, geometry_)) {
          pending.emplace_back(level, std::move(entry));
        }
      } else {
        second = split(entries, least_entries(level), method_, geometry_);
      }
    }

    Entry written = write(stop.address, stop.node);
    if (path.size() > 1) {
      const Stop& parent = path[path.size() - 2];
      parent.node->entries[parent.entry] = std::move(written);
      if (!second.empty()) parent.node->entries.push_back(write_new(level, std::move(second)));
    } else if (second.empty()) {
      root_ = written.child;
    } else {
      root_ = write_new(level + 1, {written, write_new(level, std::move(second))}).child;
    }
  }
}

bool Tree::find(Path& path, const Entry& target, double tolerance) {
  const auto node = path.back().node;
  for (std::size_t i = 0; i < node->entries.size(); ++i) {
    const Entry& entry = node->entries[i];
    path.back().entry = i;
    if (node->level == 0) {
      if (entry.id == target.id) return true;
    } else if (geometry_.growth(entry.envelope, target.envelope) <= tolerance) {
      path.push_back({entry.child, nodes_.read(entry.child)});
      if (find(path, target, tolerance)) return true;
      path.pop_back();
    }
  }
  return false;
}

bool Tree::remove(const Object& object) {
  if (!root_) return false;
  const Entry target = leaf_entry(object);
  // Envelopes hold their objects only up to rounding. Should that exceed this, all are searched.
  const double tolerance = 1e-9 * geometry_.growth({}, target.envelope);
  Path path = {{root_, nodes_.read(root_)}};
  if (!find(path, target, tolerance) && !find(path, target, infinity)) return false;

  Pending orphans;
  while (true) {
    const Stop& stop = path.back();
    std::vector<Entry>& entries = stop.node->entries;
    std::swap(entries[stop.entry], entries.back());
    entries.pop_back();
    if (path.size() == 1 || entries.size() >= least_entries(stop.node->level)) break;
    for (Entry& entry : entries) orphans.emplace_back(stop.node->level, std::move(entry));
    nodes_.discard(stop.address);
    path.pop_back();
  }
  // Only a leaf can be left empty: a root above the leaves always has two children.
  if (path.back().node->entries.empty()) {
    nodes_.discard(std::exchange(root_, {}));
    return true;
  }
  std::uint64_t relieved_levels = 0;
  settle(path, orphans, relieved_levels);
  place_all(std::move(orphans));

  for (auto root = nodes_.read(root_); root->level > 0 && root->entries.size() == 1;) {
    nodes_.discard(std::exchange(root_, root->entries.front().child));
    root = nodes_.read(root_);
  }
  return true;
}

}  // namespace flyby::stp
