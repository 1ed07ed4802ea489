#include "join/join_query.hpp"

namespace flyby {
namespace {

/// Twenty times the geometric mean of the steps.
double unusual_step(const Relation& relation) {
  double steps = 0, log_sum = 0;
  for (const Run& run : relation.runs) {
    steps += static_cast<double>(run.steps);
    log_sum += run.log_step_sum;
  }
  return steps == 0 ? infinity : 20 * std::exp2(log_sum / steps);
}

}  // namespace

Metric::Metric(const JoinQuery& query)
    : schema(query.schema()),
      clip(query.clip),
      rules(query.rules),
      vertical(query.vertical.has_value()) {
  const double within = schema.geographic() ? chord_of(query.within) : query.within;
  reach = Reach::up_to(within);
  reach.whole_ticks = schema.calendar();
  if (vertical) reach.height = std::nextafter(*query.vertical * (1 - 1e-9), -infinity);

  const auto has_alt = [](const History* side) { return side->schema().dimensions == 3; };
  has_heights = vertical || (schema.geographic() && std::ranges::any_of(query.sides, has_alt));

  constexpr double generous_half = 0.5 + 0x1p-30;
  margin = {within * generous_half, within * generous_half, within * generous_half,
            query.vertical.value_or(0) * generous_half};
  period = {schema.period[0], schema.period[1], schema.period[2], 0};
  if (vertical) std::swap(period[2], period[3]);

  if (rules.max_gap != infinity) return;
  for (int side = 0; side < 2; ++side)
    long_step[side] = unusual_step(query.sides[side]->relation());
}

}  // namespace flyby
