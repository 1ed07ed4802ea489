#include "tests/tools/shell.hpp"

#include <fmt/core.h>
#include <sys/wait.h>

#include <cstdlib>
#include <sstream>
#include <stdexcept>

namespace flyby::test {

Outcome Shell::run(const std::string& script) const {
  captured_.write("script", script);
  const std::string command = fmt::format(
      "cd '{0}' && PATH='{1}':\"$PATH\" TMPDIR='{2}' bash -o pipefail '{3}/script' "
      "</dev/null >'{3}/out' 2>'{3}/err'; exit $?",
      folder_.path().string(), FLYBY_PROGRAMS, temporary_.path().string(),
      captured_.path().string());
  const int status = std::system(command.c_str());
  return {WEXITSTATUS(status), read_file(captured_ / "out"), read_file(captured_ / "err")};
}

std::string Shell::operator()(const std::string& script) const {
  const Outcome outcome = run(script);
  if (outcome.status != 0) {
    throw std::runtime_error(fmt::format("{} gave {}: {}", script, outcome.status, outcome.err));
  }
  return outcome.out;
}

std::string Shell::files() const {
  return (*this)("{ LC_ALL=C ls -A; ls -A \"$TMPDIR\"; } | tr '\\n' ' '");
}

Table data_rows(const std::string& csv) {
  Table rows;
  std::istringstream lines(csv.substr(csv.find('\n') + 1));
  for (std::string line; std::getline(lines, line);) {
    std::istringstream fields(line + ',');
    auto& row = rows.emplace_back();
    for (std::string field; std::getline(fields, field, ',');) row.push_back(field);
  }
  return rows;
}

}  // namespace flyby::test
