#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace flyby {

/// An open file. Any number of threads may read it at once. Failures throw Error::Kind::io.
class File {
 public:
  virtual ~File() = default;

  /// Returns the bytes read, which are fewer than asked for only at the end of the file.
  virtual std::size_t read(std::uint64_t offset, std::span<char> into) const = 0;
  virtual void write(std::uint64_t offset, std::string_view bytes) = 0;
  virtual void sync() = 0;
  virtual std::uint64_t size() const = 0;
  /// A hint to start reading a range in the background.
  virtual void prefetch(std::uint64_t /*offset*/, std::uint64_t /*bytes*/) const {}
  /// A hint to start writing a range to the disk, which leaves less for sync().
  virtual void start_sync(std::uint64_t /*offset*/, std::uint64_t /*bytes*/) {}
};

/// The one seam for file access, where tests inject faults. Only LMDB and the locks go round it.
class FileSystem {
 public:
  using Path = std::filesystem::path;
  virtual ~FileSystem() = default;

  /// Throws Error::Kind::not_found for a missing file.
  virtual std::shared_ptr<File> open(const Path& file) = 0;
  virtual std::shared_ptr<File> create(const Path& file) = 0;
  /// A file with no name, which goes when it is closed, however the process ends.
  virtual std::shared_ptr<File> scratch(const Path& folder) = 0;
  /// Removes a file or an empty folder. A missing one is no fault.
  virtual void remove(const Path& path) = 0;
  virtual void rename(const Path& from, const Path& to) = 0;
  /// Returns false when it exists already.
  virtual bool make_folder(const Path& folder) = 0;
  virtual void sync_folder(const Path& folder) = 0;
  virtual std::vector<std::string> list(const Path& folder) = 0;
};

FileSystem& os_file_system();

/// Throws the Error for the current errno: "cannot <action> <path>: <reason>".
[[noreturn]] void throw_system_error(std::string_view action, const std::filesystem::path& path);

}  // namespace flyby
