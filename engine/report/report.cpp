#include "flyby/report.hpp"

#include <algorithm>
#include <cmath>

#include "engine/operation.hpp"
#include "engine/report/digest.hpp"
#include "engine/report/drawn_history.hpp"
#include "engine/report/question.hpp"
#include "engine/report/survey.hpp"
#include "engine/report/walk.hpp"
#include "engine/source_state.hpp"
#include "motion/context.hpp"

namespace flyby {
namespace report {
namespace {

/// The first few messages, and a count of the others.
class Notices {
 public:
  void add(std::string_view message) {
    if (++count_ > most) return;
    texts_.emplace_back(message.substr(0, longest));
    if (message.size() > longest) texts_.back() += "...";
  }

  std::vector<std::string> texts() const {
    std::vector<std::string> texts = texts_;
    if (count_ > most) texts.push_back(std::to_string(count_ - most) + " more are not shown.");
    return texts;
  }

 private:
  static constexpr std::size_t most = 50;
  static constexpr std::size_t longest = 1000;

  std::vector<std::string> texts_;
  std::uint64_t count_ = 0;
};

void write_rows(std::span<const Row* const> rows, Fields& fields) {
  fields.column("rows.a", rows, [](const Row* row) { return row->ids[0]; });
  fields.column("rows.b", rows, [](const Row* row) { return row->ids[1]; });
  fields.column("rows.start", rows, &Row::start);
  fields.column("rows.end", rows, &Row::end);
  fields.column("rows.time", rows, &Row::time);
  fields.column("rows.distance", rows, &Row::distance);
  fields.column("rows.aPosition", rows, [](const Row* row) { return row->positions[0]; });
  fields.column("rows.bPosition", rows, [](const Row* row) { return row->positions[1]; });
}

void write_rest(const Digest& digest, Fields& fields) {
  const auto& bins = digest.rest_times().counts();
  fields.number("rest.total", digest.rest_places().offered());
  fields.number("rest.bin_width", digest.rest_times().width());
  fields.column("rest.bins.number", bins, [](const auto& bin) { return bin.first; });
  fields.column("rest.bins.count", bins, [](const auto& bin) { return bin.second; });
  fields.column("rest.sample.time", digest.rest_places().items(), &Digest::Place::time);
  fields.column("rest.sample.position", digest.rest_places().items(), &Digest::Place::position);
}

/// Points each row that has a `known` interval at its two tracks.
void write_track_links(std::span<const Row* const> rows, std::vector<Interval> known,
                       const TrackSet& tracks, std::size_t second_source, Fields& fields) {
  for (const std::size_t side : {0, 1}) {
    std::vector<double> links(rows.size(), -1);
    for (std::size_t i = 0; i < known.size(); ++i) {
      const auto found = tracks.find({side * second_source, rows[i]->ids[side]});
      if (found) links[i] = static_cast<double>(*found);
    }
    fields.column(side == 0 ? "rows.aTrack" : "rows.bTrack", links);
  }
  known.resize(rows.size());
  fields.column("rows.knownFrom", known, &Interval::from);
  fields.column("rows.knownTo", known, &Interval::to);
}

/// All of the samples if they fit. Otherwise those around the closest rows, and a backdrop.
void write_tracks(const Question& question, std::span<const Source> sources, double tolerance,
                  std::span<const Row* const> rows, const Budget& budget, const Context& context,
                  Fields& fields) {
  BufferPool pool(budget.pool_bytes);
  std::vector<History> histories;
  for (const Source& source : sources) {
    histories.emplace_back(*source.state().store, source.state().relation, pool);
  }
  std::vector<Survey> surveys;
  std::size_t points = 0;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    surveys.emplace_back(histories[i], i, question.ticks(), budget.surveyed_pages, context);
    points += surveys.back().points();
  }
  const bool whole =
      points <= budget.samples && std::ranges::all_of(surveys, &Survey::has_all_pages);
  fields.number("whole", whole);

  TrackSet tracks(question.track_rules(), budget.samples);
  std::vector<Interval> known(rows.size());
  if (whole) {
    for (const Survey& survey : surveys) survey.read_all(tracks);
  } else {
    TrackSet backdrop(question.track_rules(), budget.backdrop);
    const std::size_t wanted = budget.backdrop * 9 / 10 / sources.size();
    for (std::size_t i = 0; i < sources.size(); ++i) {
      surveys[i].read_thinned(wanted, sources[i].info().objects, backdrop);
    }
    backdrop.finish();
    backdrop.write("backdrop", fields);
    report_progress(context, "report", 0.5);
    known = walk_tracks(histories, rows, budget.samples, tolerance, tracks, context);
  }
  tracks.finish();
  tracks.write("tracks", fields);
  write_track_links(rows, std::move(known), tracks, sources.size() - 1, fields);
}

}  // namespace
}  // namespace report

struct Report::State {
  State(std::vector<Source> sources, const JoinOptions& options, const Context& given)
      : context(Operation(given).context()),
        budget(report::Budget::within(context.memory)),
        options(options),
        question(std::move(sources), options),
        digest(budget, question.schema.time) {}

  Context context;
  report::Budget budget;
  JoinOptions options;
  report::Question question;
  report::Digest digest;
  report::Notices warnings, notes;
};

Report::Report(const Source& source, const JoinOptions& options, const Context& context)
    : state_(std::make_unique<State>(std::vector{source}, options, context)) {}

Report::Report(const Source& a, const Source& b, const JoinOptions& options, const Context& context)
    : state_(std::make_unique<State>(std::vector{a, b}, options, context)) {}

Report::Report(Report&&) noexcept = default;
Report& Report::operator=(Report&&) noexcept = default;
Report::~Report() = default;

void Report::add(const Encounter& encounter) {
  if (!std::isfinite(encounter.time) || !std::isfinite(encounter.distance)) {
    throw Error(Error::Kind::usage, "an encounter's time and distance must be finite.");
  }
  state_->digest.add(encounter);
}

void Report::add_notice(Severity severity, std::string_view message) {
  (severity == Severity::warning ? state_->warnings : state_->notes).add(message);
}

std::string Report::html() const {
  const auto& [context, budget, options, question, digest, warnings, notes] = *state_;
  report_progress(context, "report", 0);
  std::vector<Source> drawn;
  double tolerance = 0;
  for (const Source& source : question.sources) {
    const report::DrawnHistory history = report::drawn_history(source, options, context);
    drawn.push_back(history.source);
    tolerance = std::max(tolerance, history.tolerance);
  }

  const std::vector<const report::Row*> rows = digest.closest();
  report::Fields fields(question.schema.dimensions, budget.page_bytes);
  question.write(drawn, fields);
  fields.column("warnings", warnings.texts());
  fields.column("notes", notes.texts());
  report::write_rows(rows, fields);
  report::write_rest(digest, fields);
  report::write_tracks(question, drawn, tolerance, rows, budget, context, fields);
  report_progress(context, "report", 1);
  return std::move(fields).finish();
}

}  // namespace flyby
