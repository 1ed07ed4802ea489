#pragma once

#include <memory>

#include "tests/storage/faults/archives.hpp"
#include "tests/storage/faults/simulated_disk.hpp"
#include "tests/support/files.hpp"

namespace flyby::test {

/// One way of changing an archive. Making it a second time changes nothing.
struct Change {
  using Step = std::function<void(const std::filesystem::path& archive, const Context&)>;

  std::string name;
  Step prepare, make;
};

std::vector<Change> all_changes();

/// An archive that is about to be changed, again and again.
class Trial {
 public:
  explicit Trial(const Change& change);

  /// Holds the disk, the folder to spill to and the input.
  const std::filesystem::path& root() const { return root_; }
  const std::filesystem::path& disk() const { return disk_; }
  const Image& first_image() const { return first_image_; }
  bool spilled_files_remain() const;

  void reset() const { write_image(disk_, first_image_); }
  void make_change(const std::stop_token& stop = {}) const;

  /// Opens a copy of a disk. Gives "old" or "new" if it answers exactly so, and if making the
  /// change once more then gives the new state with no leftovers. Otherwise it says what is wrong.
  const std::string& judge(const Image& image);
  std::size_t images_judged() const { return verdicts_.size(); }

 private:
  Context context() const;
  std::string examine(const std::filesystem::path& archive) const;

  Change change_;
  ScratchFolder folder_;
  std::filesystem::path root_, disk_;
  Image first_image_;
  std::string old_, new_;
  std::map<Image, std::string> verdicts_;
};

}  // namespace flyby::test
