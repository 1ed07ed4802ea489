#include "engine/load/history_load.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "engine/load/despike.hpp"
#include "engine/reference_system.hpp"
#include "engine/schema_rules.hpp"
#include "flyby/quantity.hpp"
#include "formats/readers/readers.hpp"
#include "formats/values/text.hpp"
#include "motion/context.hpp"
#include "storage/attributes/values.hpp"

namespace flyby {
namespace {

/// A sample's origin is its file's number above this many bits of its line.
constexpr int line_bits = 40;
constexpr std::uint64_t line_mask = (std::uint64_t{1} << line_bits) - 1;
constexpr std::uint64_t conflicts_to_name = 3;

/// Options that say what the box is overrule the boxes of files.
bool gives_box(const LoadOptions& options) {
  return options.no_periodic || !options.periodic.empty();
}

/// Growing, a watch holds half as much again.
std::uint64_t watch_memory(const Context& context) { return context.memory / 20; }

}  // namespace

HistoryLoad::HistoryLoad(const Destination& destination, std::string name, const Relation* stored,
                         const LoadOptions& options)
    : destination_(destination),
      relation_(stored != nullptr ? *stored : Relation{.name = std::move(name)}),
      options_(options),
      stored_columns_(relation_.columns),
      appends_(!relation_.runs.empty()),
      attributes_(relation_.columns),
      skipped_(options.rejects, destination.context),
      at_zero_(destination.context, destination.context.memory / 32),
      to_despike_(destination.context, destination.context.memory / 8) {
  if (relation_.kind != Relation::Kind::history) {
    throw Error(Error::Kind::usage, fmt::format("\"{}\" is a motion table, which holds no samples. "
                                                "Pass --motion, or name another relation.",
                                                relation_.name));
  }
  if (stored == nullptr) return;
  BufferPool pool(0);
  stored_reference_ = reference_of(History(destination.store, *stored, pool), destination.context);
  start_writing();
}

void HistoryLoad::start_writing() {
  writer_.emplace(destination_, relation_, std::bind_front(&HistoryLoad::skip_duplicate, this));
}

std::optional<Schema> HistoryLoad::schema() const {
  return writer_ ? std::optional(relation_.schema) : std::nullopt;
}

void HistoryLoad::begin_file(const std::string& name, const std::optional<Schema>& schema) {
  if (files_.size() >> (64 - line_bits) != 0) {
    throw Error(Error::Kind::limit, "one load takes at most 16,777,216 files.");
  }
  files_.push_back({name});
  attributes_.begin_file();
  if (!schema) return;
  has_rows_ = true;
  check_schema(file_schema_ = *schema);
  if (!writer_) {
    relation_.schema = *schema;
    start_writing();
  }
  lacks_box_ = !compatible(relation_.schema, *schema);
  if (lacks_box_ && (gives_box(options_) || !compatible_but_for_box(relation_.schema, *schema))) {
    refuse_schema();
  }
  relation_.schema.dimensions = std::max(relation_.schema.dimensions, schema->dimensions);
  if (options_.despike) spike_speed_ = options_.despike->in(*schema, "--despike");
  if (schema->geographic() && !watch_) {
    watch_.emplace(schema->time, watch_memory(destination_.context));
  }
}

void HistoryLoad::refuse_schema() const {
  throw Error(Error::Kind::data,
              fmt::format("{}: the data is {}, but the relation is {}. Load it into another.",
                          files_.back().name, describe(file_schema_), describe(relation_.schema)));
}

void HistoryLoad::name_attributes(std::span<const Attribute> kept,
                                  std::span<const std::string> others) {
  attributes_.name(files_.back().name, kept, others);
}

void HistoryLoad::add_box(const PeriodicBox& box) {
  if (gives_box(options_)) return;
  if (const char* fault = fault_of(box, file_schema_)) {
    throw Error(Error::Kind::data, fmt::format("{}: the box at time {} cannot be stored: {}.",
                                               files_.back().name, box.time, fault));
  }
  PeriodicBox stored = box;
  stored.time = to_ticks(box.time, file_schema_.time);
  writer_->add_box(stored);
  lacks_box_ = false;
}

void HistoryLoad::advise(const FileAdvice& advice) {
  files_.back().on_conflicts = advice.on_conflicts;
  files_.back().restarts = advice.restarts;
  if (height_doubt_.empty()) height_doubt_ = advice.on_heights;
}

void HistoryLoad::reject(std::uint64_t line, std::string_view fault, Error::Kind kind) {
  if (!options_.skip_bad)
    throw Error(kind, fmt::format("{}:{}: {}.", files_.back().name, line, fault));
  --files_.back().samples;
  skip(line, "malformed", fault);
}

void HistoryLoad::add(std::span<const Sample> samples, std::span<const std::uint64_t> lines) {
  if (lacks_box_) refuse_schema();
  const std::uint64_t file = (files_.size() - 1) << line_bits;
  files_.back().samples += samples.size();
  const bool watches = watch_ && !lines.empty();
  const double absent = file_schema_.geographic() ? NAN : 0;
  double seconds = 0, ticks = 0;  // Of the sample before.
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const std::uint64_t line = lines.empty() ? ++count_ : lines[i];
    // The samples, their text and the watch may all be in another core's cache.
    const auto ahead = [&](std::size_t by) {
      return &samples[std::min(i + by, samples.size() - 1)];
    };
    __builtin_prefetch(ahead(32));
    __builtin_prefetch(ahead(16)->id.data());
    if (watches) watch_->expect(ahead(8)->id);
    Sample sample = samples[i];
    if (const char* fault = fault_of(samples[i], file_schema_)) {
      reject(line, fault, Error::Kind::data);
      continue;
    }
    if (!sample.attributes.empty()) {
      if (const std::string fault = attributes_.fault_of(sample.attributes); !fault.empty()) {
        reject(line, fault, Error::Kind::limit);
        continue;
      }
      sample.attributes = attributes_.arrange(sample.attributes);
      if (!stored_reference_.empty()) check_reference(sample, line);
    }
    if (file_schema_.calendar()) {
      if (sample.time != seconds) ticks = to_ticks(seconds = sample.time, TimeKind::calendar);
      sample.time = ticks;
    }
    for (int axis = file_schema_.dimensions; axis < 3; ++axis) sample.position[axis] = absent;
    const std::uint64_t origin = file | (line & line_mask);
    if (watches && watch_->add(sample)) {
      at_zero_.add(sample, origin);
    } else {
      pass_on(sample, origin);
    }
  }
}

void HistoryLoad::check_reference(const Sample& sample, std::uint64_t line) const {
  const std::size_t column = *find_attribute(relation_.columns, reference_attribute);
  const auto* stated = column < sample.attributes.size()
                           ? std::get_if<std::string_view>(&sample.attributes[column])
                           : nullptr;
  if (stated == nullptr || *stated == stored_reference_) return;
  throw Error(Error::Kind::data,
              fmt::format("{}:{}: the data is {}, but the relation is {}. Load it into another.",
                          files_.back().name, line, *stated, stored_reference_));
}

void HistoryLoad::pass_on(const Sample& sample, std::uint64_t origin) {
  if (spike_speed_) return to_despike_.add(sample, origin);
  writer_->add(sample, origin);
}

void HistoryLoad::release_zero_fixes() {
  watch_->conclude();
  std::vector<Value> values(relation_.columns.size());
  while (const auto held = at_zero_.next()) {
    if (held->position[0] == 0 && held->position[1] == 0 && watch_->is_no_fix(held->id())) {
      skip_held(held->origin, "no position",
                "0, 0 is no part of the track of " + quote(held->id()));
    } else {
      pass_on(held->sample(values), held->origin);
    }
  }
  if (!spike_speed_) warn_of_jumpers(*watch_);
  watch_.reset();
}

void HistoryLoad::release_despiked() {
  const Schema& schema = relation_.schema;
  TrackWatch watch(schema.time, watch_memory(destination_.context));
  std::vector<Value> values(relation_.columns.size());
  despike(to_despike_, *spike_speed_, schema, [&](const HeldSample& held, SpikeVerdict verdict) {
    const Sample sample = held.sample(values);
    if (verdict == SpikeVerdict::spike) return skip_held(held.origin, "spike", sample.id);
    if (verdict != SpikeVerdict::kept) {
      return skip_duplicate(held.origin, sample, verdict == SpikeVerdict::conflict);
    }
    if (schema.geographic()) watch.add(sample);
    writer_->add(sample, held.origin);
  });
  warn_of_jumpers(watch);
}

void HistoryLoad::warn_of_jumpers(const TrackWatch& watch) const {
  if (watch.jumpers().empty()) return;
  std::vector<std::string> ids;
  for (const TrackWatch::Jumper& jumper : watch.jumpers()) ids.push_back(jumper.id);
  const std::uint64_t more = watch.jumper_count() - ids.size();
  warn(destination_.context,
       fmt::format("{}{} between two places, {}{:.0f} km apart, as when two objects share an id. "
                   "The steps between those places are false. If a column tells the objects "
                   "apart, name it too, as in --id A,B.",
                   (ids.size() == 1 ? "The id " : "The ids ") + quote_all(ids) +
                       (more > 0 ? fmt::format(", with {} more,", more) : ""),
                   ids.size() == 1 ? " keeps jumping" : " keep jumping",
                   ids.size() == 1 ? "" : "the first ", watch.jumpers().front().metres / 1000));
}

void HistoryLoad::skip(std::uint64_t line, std::string_view reason, std::string_view detail) {
  LoadedFile& file = files_.back();
  if (reason == "malformed" && file.malformed++ == 0) {
    file.first_malformed = fmt::format("{}: {}", line, detail);
  }
  skipped_.add(file.name, line, reason, detail);
}

void HistoryLoad::skip_held(std::uint64_t origin, std::string_view reason,
                            std::string_view detail) {
  skipped_.add(files_[origin >> line_bits].name, origin & line_mask, reason, detail);
}

void HistoryLoad::skip_duplicate(std::uint64_t origin, const Sample& sample, bool conflicts) {
  LoadedFile& loaded = files_[origin >> line_bits];
  ++(conflicts ? loaded.conflicts : loaded.copies);
  const std::string& file = loaded.name;
  const std::uint64_t line = origin & line_mask;
  if (!conflicts) {
    skipped_.add(file, line, "duplicate", sample.id);
    return;
  }
  const TimeKind kind = relation_.schema.time;
  const std::string detail = fmt::format("\"{}\" already has another position at {}", sample.id,
                                         format_time(from_ticks(sample.time, kind), kind));
  if (skipped_.add(file, line, "conflicting duplicate", detail) <= conflicts_to_name) {
    warn(destination_.context, fmt::format("{}:{}: {}, which stays.", file, line, detail));
  }
}

bool HistoryLoad::changed() const {
  return writer_ && (writer_->changed() || relation_.columns != stored_columns_);
}

LoadSummary HistoryLoad::finish() {
  LoadSummary summary;
  if (writer_) {
    if (has_rows_) attributes_.require(options_.keep);
    if (watch_) release_zero_fixes();
    if (spike_speed_) release_despiked();
    summary.added = summary.stats.samples = writer_->finish();
    if (count_ == 0) judge_losses(files_, options_, appends_, destination_.context);
    if (const std::uint64_t filled = writer_->filled()) {
      note(destination_.context, fmt::format("Filled in attributes from {} duplicate row{}.",
                                             filled, filled == 1 ? "" : "s"));
    }
    summary.stats.details["spilled_samples"] = static_cast<double>(writer_->spilled());
  }
  for (const Run& run : relation_.runs) summary.stats.pages_total += run.blocks();
  check_stop(destination_.context);
  summary.skipped = skipped_.finish();
  return summary;
}

}  // namespace flyby
