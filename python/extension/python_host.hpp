#pragma once

#include <pybind11/pybind11.h>

#include <chrono>

#include "tools/command/console.hpp"
#include "tools/command/host.hpp"

namespace flyby::python {

namespace py = pybind11;

/// Passes what a command asks and says to a flyby._host.Host, which must outlive it. Any thread may
/// call it, without the GIL. Python's exceptions come out as Error.
class PythonHost final : public command::Host {
 public:
  explicit PythonHost(py::handle host) : host_(host) {}

  std::optional<ArrowTable> find_table(const std::filesystem::path& name) override;
  std::optional<Source> find_source(std::string_view operand) override;
  std::unique_ptr<Rows> take_rows(const command::Arguments& arguments) override;
  void loaded(const LoadSummary& summary) override;

  command::Console::Listener listener();

 private:
  py::handle host_;
  std::chrono::steady_clock::time_point next_progress_;
};

/// Messages quote the user's files and their names, which need not be UTF-8.
py::str readable(std::string_view text);

}  // namespace flyby::python
