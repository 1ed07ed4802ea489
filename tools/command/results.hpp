#pragma once

#include "flyby/output.hpp"
#include "tools/command/command.hpp"

namespace flyby::command {

/// -o, --format and --verbatim.
FlagGroup output_flags();

/// The rows of a command, going where its output flags say. Make it before the work starts, so that
/// a wrong path fails at once, and commit it before the summary.
class Results final : public RowSink {
 public:
  explicit Results(const Call& call);

  void start(const RowLayout& layout) override { writer_.start(layout); }
  void add(std::span<const Cell> row) override;
  void commit();

 private:
  void take_terminal();

  RowWriter writer_;
  Console* shared_terminal_;  ///< Set while a progress bar could run into the rows.
};

}  // namespace flyby::command
