#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "flyby/load.hpp"
#include "flyby/rows.hpp"
#include "flyby/source.hpp"
#include "tools/command/arguments.hpp"

namespace flyby::command {

/// What a program that runs the commands inside itself adds to them. The Python package is one: it
/// brings Parquet, data frames, and results that stay in memory.
class Host {
 public:
  class Rows : public RowSink {
   public:
    virtual void commit() = 0;
  };

  virtual ~Host() = default;

  /// As LoadOptions::find_table.
  virtual std::optional<ArrowTable> find_table(const std::filesystem::path& name) = 0;
  /// The open source that an operand stands for, if any.
  virtual std::optional<Source> find_source(std::string_view operand) = 0;
  /// Where the command's rows go, or null for the command to write them itself.
  virtual std::unique_ptr<Rows> take_rows(const Arguments& arguments) = 0;
  virtual void loaded(const LoadSummary& summary) = 0;
};

}  // namespace flyby::command
