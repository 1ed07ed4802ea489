#include "storage/files/file_system.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "flyby/error.hpp"
#include "storage/files/descriptor.hpp"

namespace flyby {
namespace {

class OsFile final : public File {
 public:
  OsFile(Descriptor descriptor, std::filesystem::path name)
      : descriptor_(std::move(descriptor)), name_(std::move(name)) {}

  std::size_t read(std::uint64_t offset, std::span<char> into) const override {
    std::size_t done = 0;
    while (done < into.size()) {
      const ssize_t count = ::pread(descriptor_.get(), into.data() + done, into.size() - done,
                                    static_cast<off_t>(offset + done));
      if (count == 0) break;
      if (count > 0) done += count;
      if (count < 0 && errno != EINTR) throw_system_error("read", name_);
    }
    return done;
  }

  void write(std::uint64_t offset, std::string_view bytes) override {
    for (std::size_t done = 0; done < bytes.size();) {
      const ssize_t count = ::pwrite(descriptor_.get(), bytes.data() + done, bytes.size() - done,
                                     static_cast<off_t>(offset + done));
      if (count > 0) done += count;
      if (count < 0 && errno != EINTR) throw_system_error("write", name_);
    }
  }

  void sync() override {
    if (::fdatasync(descriptor_.get()) != 0) throw_system_error("sync", name_);
  }

  std::uint64_t size() const override {
    struct stat status {};
    if (::fstat(descriptor_.get(), &status) != 0) throw_system_error("measure", name_);
    return status.st_size;
  }

  void prefetch(std::uint64_t offset, std::uint64_t bytes) const override {
    ::posix_fadvise(descriptor_.get(), static_cast<off_t>(offset), static_cast<off_t>(bytes),
                    POSIX_FADV_WILLNEED);
  }

  void start_sync(std::uint64_t offset, std::uint64_t bytes) override {
    ::sync_file_range(descriptor_.get(), static_cast<off_t>(offset), static_cast<off_t>(bytes),
                      SYNC_FILE_RANGE_WRITE);
  }

 private:
  Descriptor descriptor_;
  std::filesystem::path name_;
};

Descriptor open_descriptor(const std::filesystem::path& path, int flags, std::string_view action) {
  Descriptor descriptor(::open(path.c_str(), flags | O_CLOEXEC, 0666));
  if (!descriptor) throw_system_error(action, path);
  return descriptor;
}

class OsFileSystem final : public FileSystem {
 public:
  std::shared_ptr<File> open(const Path& file) override {
    return std::make_shared<OsFile>(open_descriptor(file, O_RDONLY, "open"), file);
  }

  std::shared_ptr<File> create(const Path& file) override {
    return std::make_shared<OsFile>(open_descriptor(file, O_RDWR | O_CREAT | O_EXCL, "create"),
                                    file);
  }

  std::shared_ptr<File> scratch(const Path& folder) override {
    const std::string name = "a temporary file in " + folder.string();
    Descriptor descriptor(::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
    if (!descriptor) {  // Some file systems have no O_TMPFILE.
      std::string pattern = folder / "flyby-XXXXXX";
      descriptor = Descriptor(::mkostemp(pattern.data(), O_CLOEXEC));
      if (!descriptor) throw_system_error("create", name);
      ::unlink(pattern.c_str());
    }
    return std::make_shared<OsFile>(std::move(descriptor), name);
  }

  void remove(const Path& path) override {
    if (std::remove(path.c_str()) != 0 && errno != ENOENT) throw_system_error("remove", path);
  }

  void rename(const Path& from, const Path& to) override {
    if (std::rename(from.c_str(), to.c_str()) != 0) throw_system_error("rename", from);
  }

  bool make_folder(const Path& folder) override {
    if (::mkdir(folder.c_str(), 0777) == 0) return true;
    if (errno != EEXIST) throw_system_error("create", folder);
    return false;
  }

  void sync_folder(const Path& folder) override {
    const Descriptor descriptor = open_descriptor(folder, O_RDONLY | O_DIRECTORY, "open");
    // A file system that cannot sync folders says so with EINVAL, and offers nothing better.
    if (::fsync(descriptor.get()) != 0 && errno != EINVAL) throw_system_error("sync", folder);
  }

  std::vector<std::string> list(const Path& folder) override {
    std::vector<std::string> names;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error)) {
      names.push_back(entry->path().filename());
    }
    errno = error.value();
    if (error) throw_system_error("list", folder);
    return names;
  }
};

}  // namespace

FileSystem& os_file_system() {
  static OsFileSystem file_system;
  return file_system;
}

void throw_system_error(std::string_view action, const std::filesystem::path& path) {
  const int code = errno;
  throw Error(code == ENOENT ? Error::Kind::not_found : Error::Kind::io,
              fmt::format("cannot {} {}: {}.", action, path.string(),
                          std::generic_category().message(code)));
}

}  // namespace flyby
