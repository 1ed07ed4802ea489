#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "formats/sample_batch.hpp"
#include "formats/tables/guesses/height_unit.hpp"
#include "formats/tables/guesses/id_choice.hpp"
#include "formats/tables/guesses/scene_watch.hpp"
#include "formats/tables/kept_columns.hpp"
#include "formats/tables/time_column.hpp"

namespace flyby {

/// Turns the rows of a table into samples. Any number of threads may use it.
class RowSamples {
 public:
  /// Chooses the columns and the time format.
  RowSamples(const Table& table, Reading& reading);

  const SampleColumns& columns() const { return columns_; }
  const TimeColumn& time() const { return time_; }
  const KeptColumns& kept() const { return *kept_; }
  Schema schema() const { return schema_; }
  std::string describe() const;

  const IdDoubts& id_doubts() const { return id_doubts_; }
  HeightBasis height_basis() const { return height_basis_; }
  const std::vector<std::size_t>& scene_columns() const { return scene_columns_; }

  struct Counts {
    std::uint64_t malformed = 0, no_z = 0, no_time = 0, no_id = 0;
    std::uint64_t placeholder_ids = 0;  ///< Those of `no_id` that are "N/A" and the like.
    std::uint64_t unreadable_alts = 0;
    void operator+=(const Counts& more);
  };

  struct Output {
    SampleBatch batch;
    Counts counts;
    std::vector<std::vector<SceneWatch::Mark>> scenes;  ///< For each of scene_columns().
    std::vector<PeriodicBox> boxes;
    bool stopped = false;  ///< A row ends the load, so the rest need no reading.
    std::vector<Value> values;
    std::string id;
    LatestTime latest_time;
  };

  void convert(const Row& row, Output& output) const {
    convert(row, output, [] {});
  }

  /// A usual row needs only its first needed_fields(). Any other gets the rest from `complete`.
  template <class Complete>
  void convert(const Row& row, Output& output, const Complete& complete) const {
    if (!convert_plain(row, output.batch.add_blank(row.line), output.latest_time)) {
      output.batch.remove_last();
      complete();
      if (!convert_any(row, output)) return;
    }
    if (!side_columns_.empty()) read_side_columns(row, output);
    if (kept_->empty()) return;
    kept_->read(row, output.values);
    output.batch.attach(output.values);
  }

  std::size_t needed_fields() const;

  // The parts of convert(), for a reader that has a faster way with usual rows.

  /// Whether any row can be usual: it has one id and a number for each axis, and is wanted.
  bool has_plain_rows() const { return plain_; }
  bool is_plain_id(std::string_view id) const {
    return id.size() - 1 < max_id_bytes && id.front() != '\'' &&
           !(id_doubts_.na_is_missing && is_missing(id));
  }
  bool is_outlier(const Row& row) const;
  /// Any row at all, without its attributes. Returns whether it gave a sample.
  bool convert_any(const Row& row, Output& output) const;
  /// The columns that convert_any() reads.
  std::vector<std::size_t> used_columns() const;
  /// Notes the scenes and the box of the latest sample.
  void read_side_columns(const Row& row, Output& output) const;
  const std::vector<std::size_t>& side_columns() const { return side_columns_; }

 private:
  RowSamples(const Table& table, Reading& reading, const Header& header,
             const LoadOptions& options);

  void follow_layout(const KnownLayout& layout);
  void find_box();
  bool convert_plain(const Row& row, Sample& sample, LatestTime& latest) const;
  void convert_unusual(const Row& row, const SampleColumns& columns, Output& output) const;
  std::string_view read_id(const Row& row, const SampleColumns& columns, Output& output) const;
  std::string off_globe(const Position& position) const;
  void refuse(const Row& row, std::string cause, Output& output) const;

  const Table& table_;
  const LoadOptions& options_;
  SampleColumns columns_;
  TimeColumn time_;
  Schema schema_;
  NumberStyle style_;
  bool geographic_;
  bool guarded_;  ///< The table is Flyby's own, with apostrophes before formulas.
  bool plain_ = false;
  bool lon_181_is_absent_ = false;  ///< As in AIS, unless longitudes run to 360.
  std::string file_id_;
  IdDoubts id_doubts_;
  HeightBasis height_basis_ = HeightBasis::stated;
  std::optional<KeptColumns> kept_;
  std::optional<SampleColumns> otherwise_;  ///< See KnownLayout.
  Column kind_, box_;
  std::vector<std::size_t> scene_columns_, side_columns_;
};

}  // namespace flyby
