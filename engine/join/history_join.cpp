#include "engine/join/history_join.hpp"

#include <fmt/core.h>

#include "engine/conditions/binding.hpp"
#include "engine/join/encounter_delivery.hpp"
#include "engine/join/join_notices.hpp"
#include "engine/queries/query_options.hpp"
#include "engine/reference_system.hpp"
#include "engine/schema_rules.hpp"
#include "index/history/surveys.hpp"
#include "index/places/place_index.hpp"
#include "join/cpa_join.hpp"
#include "join/results/stitcher.hpp"
#include "motion/context.hpp"
#include "storage/attributes/values.hpp"

namespace flyby {
namespace {

/// Only the R-tree join comes back to a node after the next buffer.
std::uint64_t node_bytes(JoinAlgorithm algorithm) {
  return algorithm == JoinAlgorithm::rtree ? 16 << 20 : 256 << 10;
}

void check_same_space(const JoinQuery& query, const Context& context) {
  const History &a = *query.sides[0], &b = *query.sides[1];
  const Interval time = a.time().intersection(b.time());
  if (!time.empty() && !query.selections[0]->space.same_during(query.selections[1]->space, time)) {
    refuse_query(fmt::format("cannot join \"{}\" and \"{}\", whose periodic boxes differ.",
                             a.relation().name, b.relation().name));
  }
  const std::string first = reference_of(a, context), second = reference_of(b, context);
  if (first.empty() || second.empty() || first == second) return;
  refuse_query(fmt::format("cannot join \"{}\", which is {}, and \"{}\", which is {}.",
                           a.relation().name, first, b.relation().name, second));
}

}  // namespace

std::optional<std::string_view> select_velocity(const History& history, Selection& selection) {
  constexpr std::array<std::string_view, 3> names = {"vx", "vy", "vz"};
  const auto needed = std::span(names).first(static_cast<std::size_t>(history.schema().dimensions));
  for (const std::string_view name : needed) {
    if (!find_attribute(history.relation().columns, name)) return name;
  }
  for (const std::string_view name : needed)
    selection.velocity.push_back(selection.attribute_slot(name));
  return std::nullopt;
}

HistoryJoin::HistoryJoin(const Source& a, const Source* b, JoinOptions options,
                         const Context& context)
    : context_(context),
      options_(std::move(options)),
      sources_{a, b != nullptr ? *b : a},
      pool_(std::min(context.memory / 50, node_bytes(options_.algorithm))),
      histories_{History(*a.state().store, a.state().relation, pool_),
                 History(*sources_[1].state().store, sources_[1].state().relation, pool_)} {
  check_joinable(a, sources_[1], options_);
  query_ = query_of(options_, a.schema());
  // Totals need all of a pair's encounters.
  query_.pairs = options_.pairs && !options_.details;
  const bool two_histories = b != nullptr && !b->state().places;
  query_.sides = {&histories_[0], &histories_[two_histories]};
  query_.selections = {&selections_[0], &selections_[b != nullptr]};
  for (std::size_t side = 0; side < query_.histories(); ++side) {
    Selection& selection = selections_[side] = Selection(histories_[side], query_.rules);
    selection.needs_height = query_.vertical && a.schema().geographic();
    selection.follows_ends = query_.look_ahead.has_value();
    if (const auto lacking =
            query_.smooth ? select_velocity(histories_[side], selection) : std::nullopt) {
      refuse_query(fmt::format(
          "--smooth needs the velocities, and \"{}\" has no attribute {}. Load it with --keep {}.",
          sources_[side].info().name, *lacking,
          std::string_view("vx,vy,vz").substr(0, 3 * a.schema().dimensions - 1)));
    }
  }
  bind_names(b == nullptr);
}

HistoryJoin::~HistoryJoin() = default;

void HistoryJoin::bind_names(bool self) {
  std::vector<SourceNames> names;
  for (int side = 0; side < (self ? 1 : 2); ++side)
    names.emplace_back(sources_[side], options_.lookup, selections_[side]);
  bind_condition(options_.where, names, Subjects::pair, context_);
  check_kept(options_.keep, names);
  if (options_.radius.empty()) return;
  const auto tracks = std::span(names).first(query_.histories());
  for (const SourceNames& side : tracks)
    side.selection().radius = side.column_slot(options_.radius);
  if (!selections_[0].radius && !selections_[1].radius)
    refuse_query("--radius: " + unknown_name(options_.radius, tracks, false) + '.');
  query_.largest_radius = 0;
}

void HistoryJoin::check_box(double radii) const {
  const Schema& schema = query_.schema;
  const PeriodicSpace& space = selections_[0].space;
  const std::string within =
      radii > 0
          ? fmt::format("--within and the two largest radii, which make {},", query_.within + radii)
          : "--within";
  if (!space.plain() &&
      std::max(query_.within + radii, query_.vertical.value_or(0)) >= space.least_width() / 2) {
    refuse_query(
        fmt::format("{} must be below {}, which is half of the periodic box's least width.",
                    query_.within + radii >= space.least_width() / 2 ? within : "--vertical",
                    space.least_width() / 2));
  }
  for (int axis = 0; axis < 3 && space.plain(); ++axis) {
    const bool height = axis == 2 && query_.vertical;
    const double side = schema.period[axis];
    if (side == 0 || (height ? *query_.vertical : query_.within + radii) < side / 2) continue;
    refuse_query(fmt::format(
        "{} must be below {}, which is half of a side of the periodic box. The data is {}.",
        height ? "--vertical" : within, side / 2, describe(schema)));
  }
}

void HistoryJoin::prepare(Interval range) {
  if (query_.histories() == 2) check_same_space(query_, context_);
  std::array<RadiusSurvey, 2> radii;
  for (std::size_t side = 0; side < query_.histories(); ++side) {
    const Selection& selection = selections_[side];
    if (selection.radius)
      radii[side] =
          survey_radii(histories_[side], selection, query_.clip.intersection(range), context_);
    if (query_.smooth && !survey_velocities(histories_[side], selection).fits) {
      throw Error(
          Error::Kind::data,
          fmt::format("--smooth: the velocities of \"{}\" do not lead from one sample to the next. "
                      "They must be in the unit of the positions for each unit of time{}.",
                      sources_[side].info().name,
                      query_.schema.calendar() ? ", which is the second"
                                               : ", so the time cannot count frames or steps"));
    }
  }
  missing_radii_ = radii[0].missing + radii[1].missing;
  if (query_.largest_radius)
    query_.largest_radius = std::max(radii[0].largest[0], radii[1].largest[0]);
  check_box(radii[0].largest[0] + (query_.self() ? radii[0].largest[1] : radii[1].largest[0]));

  const auto index = [&](const std::optional<Source>& source, double reach) -> const PlaceIndex* {
    if (!source || !source->state().places) return nullptr;
    const bool brute = query_.method == JoinQuery::Method::brute;
    return indexes_
        .emplace_back(std::make_unique<PlaceIndex>(
            source->state().places, query_.schema, reach,
            brute ? PlaceIndex::Method::brute : PlaceIndex::Method::indexed))
        .get();
  };
  query_.places = index(sources_[1], query_.within + query_.largest_radius.value_or(0));
  query_.inside = index(options_.inside, query_.margin);
  query_.outside = index(options_.outside, query_.margin);
}

Stats HistoryJoin::run(const EncounterCallback& on_encounter,
                       const std::function<double()>& clock) {
  prepare();
  Stats stats;
  for (const History* side : std::span(query_.sides).first(query_.histories())) {
    stats.samples += side->samples();
    stats.pages_total += side->blocks();
  }
  give_opening_notices(*this, stats);
  EncounterDelivery delivery(*this, on_encounter);
  Stitcher stitcher(query_, context_, std::bind_front(&EncounterDelivery::add, &delivery));

  const TimeKind kind = query_.schema.time;
  JoinCounts counts;
  stats.details["optimizer_share"] =
      join_buffers(query_, {}, context_, stitcher, [&](const JoinedBuffer& buffer) {
        counts += buffer.counts;
        const double from = std::max({buffer.time.from, query_.sides[0]->time().from,
                                      query_.sides[1]->time().from, query_.clip.from});
        stats.windows.push_back({from_ticks(from, kind), from_ticks(buffer.time.to, kind),
                                 from_ticks(buffer.window, kind), clock()});
        report_progress(context_, "joining", buffer.progress);
      });
  stitcher.finish();
  stats.rows = delivery.finish();
  report_cuts(*this, counts.cuts, {}, stats);

  stats.pages_read = pool_.reads();
  stats.box_tests = counts.box_tests;
  stats.segment_tests = counts.segment_tests;
  stats.details["boxes"] = static_cast<double>(counts.boxes);
  stats.details["overlapping_boxes"] = static_cast<double>(counts.candidates);
  stats.details["swept_pairs"] = static_cast<double>(counts.swept);
  stats.seconds = clock();
  return stats;
}

}  // namespace flyby
