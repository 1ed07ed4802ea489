#include "flyby/join_part.hpp"

#include <cmath>

#include "engine/cluster/part_bytes.hpp"
#include "engine/join/encounter_delivery.hpp"
#include "engine/operation.hpp"
#include "join/buffers/buffer_plan.hpp"
#include "join/cpa_join.hpp"
#include "join/results/stitcher.hpp"
#include "motion/context.hpp"

namespace flyby {
namespace {

constexpr std::size_t most_parts = 100'000;

/// The times that leave an equal share of the samples in each of `count` ranges. Within a slab,
/// samples are taken to be spread evenly.
std::vector<double> even_cuts(JoinQuery query, std::size_t count) {
  query.buffer_samples = 1;
  std::vector<BufferPlan::Buffer> buffers;
  double total = 0;
  for (BufferPlan plan(query, {}); const auto buffer = plan.next();) {
    buffers.push_back(*buffer);
    total +=
        static_cast<double>(buffers.back().samples = std::max<std::uint64_t>(buffer->samples, 1));
  }
  std::vector<double> cuts;
  double before = 0;
  std::size_t part = 1;
  for (const auto& [time, samples] : buffers) {
    for (; part < count; ++part) {
      const double share = (total * double(part) / double(count) - before) / double(samples);
      if (share > 1) break;
      double cut = std::lerp(time.from, time.to, share);
      if (query.schema.calendar()) cut = std::floor(cut);
      if (cuts.empty() || cut > cuts.back()) cuts.push_back(cut);
    }
    before += static_cast<double>(samples);
  }
  return cuts;
}

void append_record(std::string& out, const FragmentRecord& record) {
  FragmentRecord::Bytes bytes;
  out += record.put(bytes, record.values.meeting.approach.start);
}

/// Visits the records that append_record() wrote, each with its bytes.
void for_each_record(std::span<const std::string_view> lists, const auto& visit) {
  for (const std::string_view list : lists) {
    for (ByteReader rest(list); !rest.done();) visit(rest.take(FragmentRecord::get(rest).size()));
  }
}

/// One step of a part, on the machine that runs it.
struct Step {
  Step(const JoinPart& part, const Context& given)
      : terms(decode_part(part.bytes())),
        operation(given),
        context(operation.context()),
        join(terms.a, terms.b ? &*terms.b : nullptr, terms.options, context),
        query(join.query()) {}

  void add(Stitcher& stitcher, std::span<const std::string_view> lists, double horizon) const {
    SpillSorter records(context, context.memory / 2);
    for_each_record(lists, [&](std::string_view record) {
      check_stop(context);
      records.add(record);
    });
    stitcher.add(records, horizon);
  }

  /// Runs `feed` on a stitcher, and sorts what it is left with into closed and open.
  JoinPart::Encounters collect(const std::function<void(Stitcher&, Stats&)>& feed) const {
    JoinPart::Encounters found;
    operation.run([&] {
      Stitcher stitcher(query, context, std::bind_front(append_record, std::ref(found.closed)));
      feed(stitcher, found.stats);
      for (SpillSorter open = stitcher.take_open(); const auto record = open.next();) {
        found.open += *record;
      }
      stitcher.finish();
    });
    found.stats.seconds = operation.seconds();
    return found;
  }

  PartTerms terms;
  Operation operation;
  const Context& context;
  HistoryJoin join;
  JoinQuery& query;
};

}  // namespace

std::vector<JoinPart> JoinPart::plan(const Source& a, const Source* b, const JoinOptions& options,
                                     std::size_t count, const Context& context) {
  if (count < 1 || count > most_parts) {
    throw Error(Error::Kind::usage, "a join has from 1 to 100,000 parts.");
  }
  PartTerms terms{a, b != nullptr ? std::optional(*b) : std::nullopt, options};
  encode_part(terms);  // Refuses a motion table before it is read as a history.
  const Operation operation(context);
  HistoryJoin join(a, b, options, operation.context());
  operation.run([&] { join.prepare(); });
  std::vector<double> ends = even_cuts(join.query(), count);
  ends.push_back(infinity);
  std::vector<JoinPart> parts;
  for (const double end : ends) {
    terms.range = {parts.empty() ? -infinity : terms.range.to, end};
    parts.emplace_back(encode_part(terms));
  }
  return parts;
}

JoinPart::Encounters JoinPart::join(const Context& context) const {
  Step step(*this, context);
  // An encounter that seems short here may have begun in an earlier part.
  step.query.min_duration = 0;
  step.query.pairs = step.query.closest_only;
  return step.collect([&](Stitcher& stitcher, Stats& stats) {
    const Interval range = step.terms.range;
    // The first part speaks for all.
    step.join.prepare(range.from == -infinity ? Interval{} : range);
    if (range.from == -infinity) give_opening_notices(step.join, stats);
    JoinCounts counts;
    join_buffers(step.query, range, step.context, stitcher, [&](const JoinedBuffer& buffer) {
      counts += buffer.counts;
      report_progress(step.context, "joining", buffer.progress);
    });
    report_cuts(step.join, counts.cuts, range, stats);
    stats.box_tests = counts.box_tests;
    stats.segment_tests = counts.segment_tests;
    stats.pages_read = step.join.pages_read();
  });
}

JoinPart::Encounters JoinPart::stitch(std::span<const std::string_view> pieces,
                                      const Context& context) const {
  const Step step(*this, context);
  return step.collect(
      [&](Stitcher& stitcher, Stats&) { step.add(stitcher, pieces, step.terms.range.to); });
}

Stats JoinPart::deliver(std::span<const std::string_view> closed,
                        const EncounterCallback& on_encounter, const Context& context) const {
  const Step step(*this, context);
  Stats stats;
  step.operation.run([&] {
    EncounterDelivery delivery(step.join, on_encounter);
    if (step.query.pairs) {
      Stitcher closest(step.query, step.context,
                       std::bind_front(&EncounterDelivery::add, &delivery));
      step.add(closest, closed, infinity);
      closest.finish();
    } else {
      for_each_record(closed,
                      [&](auto record) { delivery.add(FragmentRecord::get(ByteReader(record))); });
    }
    stats.rows = delivery.finish();
  });
  stats.seconds = step.operation.seconds();
  return stats;
}

EncounterCallback encounter_rows(RowSink& sink, const JoinPart& part) {
  const PartTerms terms = decode_part(part.bytes());
  return encounter_rows(sink, terms.a, terms.b.value_or(terms.a), terms.options);
}

}  // namespace flyby
