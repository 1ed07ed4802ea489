#pragma once

#include <optional>
#include <vector>

#include "storage/pages/page_set_writer.hpp"
#include "storage/runs/id_table.hpp"
#include "storage/runs/run_records.hpp"

namespace flyby {

/// Turns samples in order of time into runs, which have no links yet.
class RunWriter {
 public:
  enum class Outcome {
    added,
    copy,      ///< The object has this sample already.
    filled,    ///< The same, but it lacked attributes that it now has.
    conflict,  ///< It has another at this time, which stays.
  };

  /// Takes the relation's name and schema, and refers to its columns. Ends slabs and runs early to
  /// stay within `memory`.
  RunWriter(const Destination& destination, const Relation& relation, std::uint64_t memory);

  /// The time is in ticks, and the attributes are in `record`. Throws Error::Kind::limit when one
  /// instant does not fit in memory.
  Outcome add(const Sample& sample, Record record);
  /// Returns the runs written since the last call.
  std::vector<Run> finish();

 private:
  struct Object {
    std::array<Point, 2> ends;  ///< Its first sample, and its last in a finished slab.
    bool starts_segment, in_earlier_slab;
  };
  /// What every sample of an object changes, apart from the rest so that it stays in the cache.
  struct Tally {
    std::uint32_t latest;   ///< Its latest sample's place in the run.
    std::uint32_t in_slab;  ///< Counts its samples, and then places them.
  };
  /// An object's number or a sample's index, and above those bits whether the sample starts a
  /// segment.
  static constexpr std::uint32_t starts_bit = 1U << 31;

  Outcome add_again(std::uint32_t number, const Sample& sample, Record record);
  void make_room();
  void begin_instant(double time);
  std::uint64_t slab_bytes() const;
  std::uint64_t roster_bytes() const;
  void write_slab();
  void group_by_object();
  bool starts_segment(std::size_t point) const { return (sources_[point] & starts_bit) != 0; }
  const Record* records_at(std::size_t point) const;
  void keep_end_records(std::span<const std::uint32_t> ends);
  void cut_pieces(std::string_view id, std::size_t begin, std::size_t end, bool borrows);
  void write_run();

  const Destination& destination_;
  Relation label_;
  const std::vector<Attribute>& columns_;
  std::uint64_t memory_;
  std::vector<Run> finished_;

  Run run_;
  std::optional<PageSetWriter> pages_;
  std::vector<Slab> slabs_;
  IdTable ids_;
  LargeArray<Object> objects_;
  LargeArray<Tally> tallies_;
  RunRecords records_;
  std::string filled_;

  LargeArray<Point> slab_;
  LargeArray<std::uint32_t> owners_;  ///< For each of those, with starts_bit.
  LargeArray<std::uint32_t> slab_objects_;
  std::uint64_t instant_begin_ = 0;  ///< In the run.
  /// Of the distances from each sample back to its object's previous one. Their mean is the number
  /// of objects alive.
  std::uint64_t distance_sum_ = 0;

  LargeArray<Point> points_;  ///< For each object, its previous sample and then the slab's.
  LargeArray<std::uint32_t>
      sources_;                       ///< For each of those its index in the slab, with starts_bit.
  LargeArray<Record> point_records_;  ///< Empty when the run has no attributes so far.
  LargeArray<Piece> pieces_, bridges_;
};

}  // namespace flyby
