#include "storage/runs/run_writer.hpp"

#include <fmt/core.h>

#include <numeric>

#include "motion/parallel.hpp"
#include "storage/files/bytes.hpp"
#include "storage/runs/roster.hpp"

namespace flyby {
namespace {

constexpr std::size_t largest_slab = 1 << 26, most_at_an_instant = 1'000'000'000;

double rough_log2(double value) {
  return static_cast<double>(std::bit_cast<std::int64_t>(value)) * 0x1p-52 - 1023;
}

bool same_place(const Position& a, const Position& b) {
  return a[0] == b[0] && a[1] == b[1] && (a[2] == b[2] || (std::isnan(a[2]) && std::isnan(b[2])));
}

}  // namespace

RunWriter::RunWriter(const Destination& destination, const Relation& relation, std::uint64_t memory)
    : destination_(destination),
      label_{.name = relation.name, .schema = relation.schema},
      columns_(relation.columns),
      memory_(memory) {}

std::uint64_t RunWriter::slab_bytes() const {
  constexpr std::size_t for_sample = 2 * sizeof(Point) + 12;
  constexpr std::size_t for_object = sizeof(Point) + 2 * sizeof(Piece) + sizeof(Position);
  return slab_.size() * for_sample + slab_objects_.size() * for_object + records_.slab_bytes();
}

std::uint64_t RunWriter::roster_bytes() const {
  return objects_.bytes() + tallies_.bytes() + ids_.bytes() + records_.roster_bytes();
}

RunWriter::Outcome RunWriter::add(const Sample& sample, Record record) {
  if (objects_.empty() || sample.time != run_.time.to) begin_instant(sample.time);
  if (slab_.size() % 1024 == 1023 || !record.empty()) make_room();
  const auto place = static_cast<std::uint32_t>(run_.samples + slab_.size());
  const std::uint32_t number = ids_.number_of(sample.id);
  if (number == objects_.size()) {
    const Point point = {sample.time, sample.position};
    objects_.push_back({{point, point}, sample.starts_segment, false});
    tallies_.push_back({place, 0});
  } else if (tallies_[number].latest >= instant_begin_) {
    return add_again(number, sample, record);
  }
  Tally& tally = tallies_[number];
  if (!record.empty()) {
    records_.set(slab_.size(), record, tally.in_slab > 0 ? tally.latest - run_.samples : SIZE_MAX);
  }
  distance_sum_ += place - std::exchange(tally.latest, place);
  if (tally.in_slab++ == 0) slab_objects_.push_back(number);
  *slab_.extend(1) = {sample.time, sample.position};
  owners_.push_back(number | (sample.starts_segment ? starts_bit : 0));
  return Outcome::added;
}

RunWriter::Outcome RunWriter::add_again(std::uint32_t number, const Sample& sample, Record record) {
  const bool open = tallies_[number].in_slab > 0;
  const std::size_t index = tallies_[number].latest - run_.samples;
  const Point& kept = open ? slab_[index] : objects_[number].ends[1];
  if (!same_place(kept.position, sample.position)) return Outcome::conflict;
  const Record stored = open ? records_.of_sample(index) : records_.of_object(number)[1];
  if (record.empty() || !fill_record(stored, record, filled_)) return Outcome::copy;
  if (!open) {
    throw Error(Error::Kind::limit,
                fmt::format("the {} or more objects at one instant must fit in memory for "
                            "duplicate rows to fill in their attributes. Raise --memory.",
                            run_.samples + slab_.size() - instant_begin_));
  }
  records_.set(index, filled_, index);
  return Outcome::filled;
}

/// A slab can end in the middle of an instant, but a run cannot.
void RunWriter::make_room() {
  if (run_.samples + slab_.size() - instant_begin_ > most_at_an_instant)
    throw Error(Error::Kind::limit,
                "one instant has more objects than the limit of 1,000,000,000.");
  if (roster_bytes() > std::max(memory_, destination_.context.memory * 9 / 10)) {
    throw Error(Error::Kind::limit,
                fmt::format("the {} or more objects at one instant do not fit in memory. Raise "
                            "--memory.",
                            run_.samples + slab_.size() - instant_begin_));
  }
  const std::uint64_t room = memory_ - std::min(memory_ * 9 / 10, roster_bytes());
  if (!slab_.empty() && (slab_bytes() > room || slab_.size() >= largest_slab)) write_slab();
}

void RunWriter::begin_instant(double time) {
  const Layout& layout = destination_.layout;
  const std::uint64_t size = slab_.size();
  const std::uint64_t depth = layout.piece_points - 1;
  const bool deep = size >= layout.slab_samples && size * size / depth >= distance_sum_ &&
                    size >= depth * (run_.samples + size - instant_begin_);
  const bool crowded = roster_bytes() > memory_ * 3 / 10;
  if (size > 0 && (deep || crowded || slab_bytes() > memory_ * 6 / 10)) write_slab();
  if (pages_ && slab_.empty() && (crowded || run_.samples >= layout.run_samples)) write_run();
  if (objects_.empty()) run_.time.from = time;
  run_.time.to = time;
  instant_begin_ = run_.samples + slab_.size();
}

void RunWriter::group_by_object() {
  std::uint32_t next = 0;
  for (const std::uint32_t number : slab_objects_) {
    next += 1 + std::exchange(tallies_[number].in_slab, next + 1);
  }
  // Scattering indices and then gathering points waits far less for memory than scattering points.
  sources_.resize(next);
  for (const std::uint32_t number : slab_objects_) sources_[tallies_[number].in_slab - 1] = 0;
  for (std::uint32_t i = 0; i < owners_.size(); ++i)
    sources_[tallies_[owners_[i] & ~starts_bit].in_slab++] = i | (owners_[i] & starts_bit);
  points_.resize(next);
  point_records_.resize(records_.any() ? next : 0);
  constexpr std::size_t share = 16 << 10;
  for_each_index((next + share - 1) / share, [&](std::size_t part) {
    const std::size_t first = part * share, end = std::min<std::size_t>(first + share, next);
    for (std::size_t i = first; i < end; ++i) points_[i] = slab_[sources_[i] & ~starts_bit];
    for (std::size_t i = first; i < end && records_.any(); ++i)
      point_records_[i] = records_.of_sample(sources_[i] & ~starts_bit);
  });
}

const Record* RunWriter::records_at(std::size_t point) const {
  return records_.any() ? &point_records_[point] : nullptr;
}

/// `ends` has, for each of the slab's objects, the end of its points.
void RunWriter::keep_end_records(std::span<const std::uint32_t> ends) {
  for (std::size_t i = 0; i < ends.size(); ++i) {
    const std::uint32_t number = slab_objects_[i];
    const std::size_t begin = i == 0 ? 1 : ends[i - 1] + 1;
    if (points_[begin].time == objects_[number].ends[0].time) {
      records_.set_first(number, point_records_[begin]);
    }
    records_.set_last(number, point_records_[ends[i] - 1]);
  }
  records_.clear_slab();
}

/// Cuts connected points into pieces of equal size that share their ends.
void RunWriter::cut_pieces(std::string_view id, std::size_t begin, std::size_t end, bool borrows) {
  const std::size_t steps = end - begin - 1, most = destination_.layout.piece_points - 1;
  const std::size_t count = std::max<std::size_t>(1, (steps + most - 1) / most);
  std::uint8_t flags = borrows                 ? Piece::borrows_first
                       : starts_segment(begin) ? Piece::starts_segment
                                               : 0;
  for (std::size_t i = 0; i < count; ++i, flags = Piece::borrows_first) {
    const std::size_t first = begin + steps * i / count, last = begin + steps * (i + 1) / count;
    pieces_.push_back({id, {&points_[first], last - first + 1}, flags, records_at(first)});
  }
  run_.steps += steps;
  double sum = 0;
  for (std::size_t i = begin + 1; i < end; ++i)
    sum += rough_log2(points_[i].time - points_[i - 1].time);
  run_.log_step_sum += sum;
}

void RunWriter::write_slab() {
  group_by_object();
  std::size_t previous = 0;
  std::vector<std::uint32_t> ends;
  for (const std::uint32_t number : slab_objects_) {
    Object& object = objects_[number];
    const std::size_t end = std::exchange(tallies_[number].in_slab, 0);
    std::size_t begin = previous + 1;
    points_[previous] = std::exchange(object.ends[1], points_[end - 1]);
    if (records_.any()) {
      point_records_[previous] = records_.of_object(number)[1];
      ends.push_back(static_cast<std::uint32_t>(end));
    }
    const bool connected = std::exchange(object.in_earlier_slab, true) && !starts_segment(begin);
    // A page of samples never reaches back before its slab. A step that does is a bridge.
    bool borrows = connected && points_[previous].time == slabs_.back().end;
    if (connected && !borrows) {
      bridges_.push_back(
          {ids_[number], {&points_[previous], 2}, Piece::bridge, records_at(previous)});
    }
    for (std::size_t next = begin + 1; next <= end; ++next) {
      if (next < end && !starts_segment(next)) continue;
      cut_pieces(ids_[number], begin - borrows, next, borrows);
      borrows = false;
      begin = next;
    }
    previous = end;
  }

  if (!pages_) pages_.emplace(destination_, label_.schema, columns_, encode_relation(label_));
  pages_->add_pieces(pieces_.span());
  pages_->add_bridges(bridges_.span(), run_.time.to - slab_[0].time);
  keep_end_records(ends);
  if (slabs_.empty() || slabs_.back().end < run_.time.to) slabs_.push_back({run_.time.to});
  slabs_.back().samples += slab_.size();
  run_.samples += slab_.size();
  slab_.clear();
  owners_.clear();
  slab_objects_.clear();
  pieces_.clear();
  bridges_.clear();
  distance_sum_ = 0;
}

void RunWriter::write_run() {
  std::vector<std::uint32_t> order(objects_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::uint32_t number) { return ids_[number]; });
  RosterWriter roster(*pages_, destination_.layout);
  for (const std::uint32_t number : order) {
    const Object& object = objects_[number];
    const std::array<Record, 2> records = records_.of_object(number);
    roster.add({ids_[number], object.ends,
                object.starts_segment ? Piece::starts_segment : std::uint8_t{0},
                records_.any() ? records.data() : nullptr});
  }
  run_.roster = roster.finish();

  std::string slabs;
  put_list(slabs, std::exchange(slabs_, {}));
  run_.slabs = pages_->blocks().add(BlockKind::slabs, slabs);
  run_.pages = pages_->finish();
  run_.objects = objects_.size();
  finished_.push_back(std::exchange(run_, {}));
  pages_.reset();
  ids_ = {};
  records_ = {};
  objects_.clear();
  tallies_.clear();
}

std::vector<Run> RunWriter::finish() {
  if (!slab_.empty()) write_slab();
  if (pages_) write_run();
  objects_ = {};
  tallies_ = {};
  slab_ = {};
  owners_ = {};
  sources_ = {};
  points_ = {};
  point_records_ = {};
  pieces_ = {};
  bridges_ = {};
  return std::exchange(finished_, {});
}

}  // namespace flyby
