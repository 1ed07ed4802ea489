#pragma once

#include <string>
#include <vector>

#include "tests/support/files.hpp"

namespace flyby::test {

struct Outcome {
  int status = 0;  ///< As a shell reports it: 128 + n after signal n.
  std::string out, err;
};

/// Runs bash scripts in a scratch folder, with flyby on the path and a temporary folder of its own.
class Shell {
 public:
  /// A pipeline fails when any part of it does.
  Outcome run(const std::string& script) const;
  /// The standard output of a script that must succeed.
  std::string operator()(const std::string& script) const;

  const ScratchFolder& folder() const { return folder_; }
  /// The names in the working and temporary folders, hidden ones too, each followed by a blank.
  std::string files() const;

 private:
  ScratchFolder folder_, temporary_, captured_;
};

using Table = std::vector<std::vector<std::string>>;

/// The rows after the header of a CSV text that has no quotes.
Table data_rows(const std::string& csv);

}  // namespace flyby::test
