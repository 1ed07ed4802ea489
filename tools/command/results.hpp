#pragma once

#include "flyby/output.hpp"
#include "tools/command/command.hpp"
#include "tools/command/host.hpp"

namespace flyby::command {

/// -o, --format and --verbatim.
FlagGroup output_flags();

/// The rows of a command, going where its output flags say. Make it before the work starts, so that
/// a wrong path fails at once, and commit it before the summary.
class Results final : public RowSink {
 public:
  explicit Results(const Call& call);

  void start(const RowLayout& layout) override { sink_.start(layout); }
  void add(std::span<const Cell> row) override;
  void commit();

 private:
  void take_terminal();

  std::unique_ptr<Host::Rows> hosted_;
  std::unique_ptr<RowWriter> writer_;  ///< Unless the host takes the rows.
  RowSink& sink_;
  Console* shared_terminal_;  ///< Set while a progress bar could run into the rows.
};

}  // namespace flyby::command
