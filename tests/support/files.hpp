#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace flyby::test {

/// A fresh folder that is removed with all it holds.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }
  std::filesystem::path write(std::string_view name, std::string_view content) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

/// A path inside the checkout.
std::filesystem::path source_path(std::string_view relative);

/// A public file kept outside the repository, or nothing where it is absent and the test skips.
std::optional<std::filesystem::path> real_data(std::string_view relative);

}  // namespace flyby::test
