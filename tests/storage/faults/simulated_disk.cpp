#include "tests/storage/faults/simulated_disk.hpp"

#include <fstream>

#include "tests/support/files.hpp"

namespace flyby::test {
namespace {

constexpr std::size_t sector_size = 512;

bool happens(double chance, std::mt19937& random) { return random() < chance * 0x1p32; }

void overwrite(std::string& file, std::size_t offset, std::string_view bytes, char filler = 0) {
  if (file.size() < offset + bytes.size()) file.resize(offset + bytes.size(), filler);
  file.replace(offset, bytes.size(), bytes);
}

}  // namespace

Image read_image(const std::filesystem::path& folder) {
  Image image;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    auto& bytes = image[entry.path().string().substr(folder.string().size() + 1)];
    if (!entry.is_directory()) bytes = read_file(entry.path());
  }
  return image;
}

void write_image(const std::filesystem::path& folder, const Image& image) {
  std::filesystem::create_directory(folder);
  const Image present = read_image(folder);
  const auto has = [](const Image& where, const Image::value_type& entry) {
    const auto found = where.find(entry.first);
    return found != where.end() && found->second == entry.second;
  };
  for (const auto& entry : present) {
    if (!has(image, entry)) std::filesystem::remove_all(folder / entry.first);
  }
  for (const auto& entry : image) {
    if (has(present, entry)) continue;
    if (entry.second) {
      std::ofstream(folder / entry.first, std::ios::binary) << *entry.second;
    } else {
      std::filesystem::create_directory(folder / entry.first);
    }
  }
}

SimulatedDisk::SimulatedDisk(const std::filesystem::path& root, const Image& image)
    : root_(root), nodes_{{.folder = true}} {
  for (const auto& [name, bytes] : image) {
    record({bytes ? Call::create : Call::make_folder, root / name});
    nodes_.back().cached = nodes_.back().synced = bytes.value_or("");
  }
  for (Node& node : nodes_) sync(node);
}

std::optional<std::size_t> SimulatedDisk::find(const std::filesystem::path& path) const {
  if (path.native() == root_) return 0;
  const auto parent = path.native().starts_with(root_) ? find(path.parent_path()) : std::nullopt;
  if (!parent) return std::nullopt;
  const auto& entries = nodes_[*parent].entries;
  const auto found = entries.find(path.filename());
  return found == entries.end() ? std::nullopt : std::optional(found->second);
}

void SimulatedDisk::relink(const std::filesystem::path& path, const Relink& change) {
  Node& folder = nodes_[find(path.parent_path()).value()];
  folder.entries.erase(change.removed);
  if (!change.added.empty()) folder.entries[change.added] = change.node;
  folder.relinks.push_back(change);
}

void SimulatedDisk::write(Node& file, std::size_t offset, std::string_view bytes) {
  overwrite(file.cached, offset, bytes);
  for (auto sector = offset / sector_size; sector * sector_size < offset + bytes.size(); ++sector) {
    file.versions[sector].push_back(file.cached.substr(sector * sector_size, sector_size));
    file.forgotten.erase(sector);
  }
}

void SimulatedDisk::sync(Node& node) {
  node.synced_entries = node.entries;
  node.relinks.clear();
  std::erase_if(node.versions, [&](const auto& sector) {
    if (node.forgotten.contains(sector.first)) return false;
    overwrite(node.synced, sector.first * sector_size, sector.second.back());
    return true;
  });
}

void SimulatedDisk::record(const Call& call) {
  if (!call.changes() || !call.path.starts_with(root_)) return;
  const std::filesystem::path path = call.path;
  const std::optional<std::size_t> node = find(path);
  if (call.kind == Call::write) {
    write(nodes_[node.value()], call.offset, call.bytes);
  } else if (call.kind == Call::sync) {
    sync(nodes_[node.value()]);
  } else if (call.kind == Call::rename) {
    relink(path, {path.filename(), std::filesystem::path(call.new_path).filename(), node.value()});
  } else if (call.kind == Call::remove) {
    relink(path, {.removed = path.filename()});
  } else if (!node) {
    nodes_.push_back({.folder = call.kind == Call::make_folder});
    relink(path, {.added = path.filename(), .node = nodes_.size() - 1});
  }
}

void SimulatedDisk::record_failed_sync(const Call& call) {
  const std::optional<std::size_t> node = find(call.path);
  if (!node) return;
  for (const auto& sector : nodes_[*node].versions) nodes_[*node].forgotten.insert(sector.first);
}

std::string SimulatedDisk::bytes_left(const Node& file, double luck, std::mt19937& random) const {
  std::string bytes = file.synced;
  const char garbage = '\xA5';
  if (happens(luck, random)) bytes.resize(file.cached.size(), garbage);
  for (const auto& [sector, versions] : file.versions) {
    for (const std::string& version : versions) {
      if (happens(luck, random)) overwrite(bytes, sector * sector_size, version, garbage);
    }
  }
  return bytes;
}

void SimulatedDisk::collect(const Node& folder, const std::string& prefix, Luck luck,
                            std::mt19937& random, Image& image) const {
  auto entries = folder.synced_entries;
  for (const Relink& change : folder.relinks) {
    if (!happens(luck.entries, random)) continue;
    entries.erase(change.removed);
    if (!change.added.empty()) entries[change.added] = change.node;
  }
  for (const auto& [name, number] : entries) {
    const Node& node = nodes_[number];
    auto& bytes = image[prefix + name];
    if (node.folder) {
      collect(node, prefix + name + "/", luck, random, image);
    } else {
      bytes = bytes_left(node, luck.sectors, random);
    }
  }
}

Image SimulatedDisk::after_power_cut(Luck luck, std::mt19937& random) const {
  Image image;
  collect(nodes_[0], "", luck, random, image);
  return image;
}

}  // namespace flyby::test
