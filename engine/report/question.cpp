#include "engine/report/question.hpp"

#include <algorithm>

namespace flyby::report {

Question::Question(std::vector<Source> joined, const JoinOptions& options)
    : sources(std::move(joined)), schema(sources.front().schema()), pairs(options.pairs) {
  schema.dimensions = std::max(schema.dimensions, sources.back().schema().dimensions);
  const auto given = [&](const auto& option, std::string_view flag) {
    return option ? std::optional(option->in(schema, flag)) : std::nullopt;
  };
  within = options.within.in(schema, "--within");
  vertical = given(options.vertical, "--vertical");
  from = given(options.from, "--from");
  to = given(options.to, "--to");
  max_gap = given(options.max_gap, "--max-gap");
  max_speed = given(options.max_speed, "--max-speed");
  merge_gap = given(options.merge_gap, "--merge-gap");
  min_duration = given(options.min_duration, "--min-duration");
}

TrackRules Question::track_rules() const {
  return {
      .schema = schema,
      .steps = {to_ticks(max_gap.value_or(infinity), schema.time), max_speed.value_or(infinity)},
      .needs_height = vertical.has_value()};
}

Interval Question::ticks() const {
  return {to_ticks(from.value_or(-infinity), schema.time),
          to_ticks(to.value_or(infinity), schema.time)};
}

void Question::write(std::span<const Source> drawn, Fields& fields) const {
  fields.number("geographic", schema.geographic());
  fields.number("calendar", schema.calendar());
  fields.number("dimensions", schema.dimensions);
  fields.column("period", schema.period);
  fields.column("period_low", schema.period_low);

  fields.number("pairs", pairs);
  fields.number("within", within);
  fields.number("vertical", vertical);
  fields.number("from", from);
  fields.number("to", to);
  fields.number("max_gap", max_gap);
  fields.number("max_speed", max_speed);
  fields.number("merge_gap", merge_gap);
  fields.number("min_duration", min_duration);

  std::vector<RelationInfo> infos;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const RelationInfo& history = drawn[i].info();
    RelationInfo& info = infos.emplace_back(sources[i].info());
    if (info.kind == RelationKind::motion) info.samples = 0;
    info.from = history.samples > 0 ? history.from : infinity;
    info.to = history.samples > 0 ? history.to : -infinity;
  }
  fields.column("sources.name", infos, &RelationInfo::name);
  fields.column("sources.objects", infos, &RelationInfo::objects);
  fields.column("sources.samples", infos, &RelationInfo::samples);
  fields.column("sources.from", infos, &RelationInfo::from);
  fields.column("sources.to", infos, &RelationInfo::to);
  fields.column("sources.motion", infos,
                [](const RelationInfo& info) { return info.kind == RelationKind::motion; });
}

}  // namespace flyby::report
