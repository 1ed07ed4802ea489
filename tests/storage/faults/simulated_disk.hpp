#pragma once

#include <map>
#include <optional>
#include <random>
#include <set>
#include <vector>

#include "tests/storage/faults/system_calls.hpp"

namespace flyby::test {

/// All that lies under a folder, by relative path. A folder has no bytes.
using Image = std::map<std::string, std::optional<std::string>>;

Image read_image(const std::filesystem::path& folder);
/// Replaces what the folder holds.
void write_image(const std::filesystem::path& folder, const Image& image);

/// Follows the calls under a folder, and tells what a power cut could leave of it. Each sector and
/// each folder entry that was not synced survives or not by itself, whatever their order.
class SimulatedDisk {
 public:
  /// The chances that a change survives.
  struct Luck {
    double sectors, entries;
  };

  /// `image` is what the folder holds, and all of it is on disk.
  SimulatedDisk(const std::filesystem::path& root, const Image& image);

  void record(const Call& call);
  /// As in Linux, no later sync writes those sectors unless they are written again.
  void record_failed_sync(const Call& call);

  Image after_power_cut(Luck luck, std::mt19937& random) const;

 private:
  struct Relink {
    std::string removed, added;
    std::size_t node = 0;
  };
  struct Node {
    bool folder = false;
    std::string cached, synced;
    std::map<std::size_t, std::vector<std::string>> versions;  // Of each sector, since its sync.
    std::set<std::size_t> forgotten;
    std::map<std::string, std::size_t> entries, synced_entries;
    std::vector<Relink> relinks;
  };

  std::optional<std::size_t> find(const std::filesystem::path& path) const;
  void relink(const std::filesystem::path& path, const Relink& change);
  void write(Node& file, std::size_t offset, std::string_view bytes);
  void sync(Node& node);
  std::string bytes_left(const Node& file, double luck, std::mt19937& random) const;
  void collect(const Node& folder, const std::string& prefix, Luck luck, std::mt19937& random,
               Image& image) const;

  std::string root_;
  std::vector<Node> nodes_;
};

}  // namespace flyby::test
