#include "join/link/loose_bound.hpp"

#include <fmt/core.h>

#include "join/link/gate.hpp"

namespace flyby::linking {
namespace {

// How many detections an average track can choose from, because of each bound.
struct Choices {
  double by_tolerance = 0;     ///< Other detections of its step in a gate of the usual size.
  double by_speed = 0;         ///< For its second detection.
  double by_acceleration = 0;  ///< For its third.
};

Choices sample_choices(const std::vector<const IndexedStep*>& steps, const Model& model) {
  TestCounts unused;
  std::vector<const Sighting*> found;
  const auto count = [&](const IndexedStep& step, const Box& gate) {
    found.clear();
    step.search(gate, model.dimensions, found, unused);
    return static_cast<double>(found.size());
  };

  Choices total;
  double samples = 0;
  const auto firsts = steps[0]->sightings();
  for (std::size_t place = 0; place < firsts.size(); place += firsts.size() / 64 + 1) {
    const Sighting& first = firsts[place];
    ++samples;
    // A line through two detections predicts the next to within three times their tolerance.
    total.by_tolerance += count(*steps[0], first.box().grown(2 * first.radius[0])) - 1;
    total.by_speed += count(*steps[1], gate_during(model, {{&first}, 1}, steps[1]->times));
    if (!model.quadratic() || found.empty() || steps.size() < 3) continue;
    const Anchors pair = {{&first, found[found.size() / 2]}, 2};
    total.by_acceleration += count(*steps[2], gate_during(model, pair, steps[2]->times));
  }
  return {total.by_tolerance / samples, total.by_speed / samples, total.by_acceleration / samples};
}

}  // namespace

std::string loose_bound_advice(const Patch& patch, const Model& model, std::size_t max_missing) {
  std::vector<const IndexedStep*> steps;
  for (const IndexedStep& step : patch) {
    if (!step.empty()) steps.push_back(&step);
  }
  const Choices choices = steps.size() < 2 ? Choices{} : sample_choices(steps, model);
  const int confirming = std::max(static_cast<int>(patch.size()) - model.parameters(), 1);

  // The tolerance multiplies the tracks once for each step that confirms them.
  if (choices.by_tolerance * confirming >= 1) {
    return fmt::format(
        "Tighten --tolerance: a detection can be taken for {:.1f} others on average.",
        choices.by_tolerance);
  }
  if (std::max(choices.by_speed, choices.by_acceleration) < 1.5) {
    return "The bounds leave little choice, so these tracks may be real.";
  }
  if (max_missing > 0) {
    return fmt::format("Lower --max-missing: any {} detections that fit make a track.",
                       patch.size() - max_missing);
  }
  // The gate of the second detection grows with the acceleration too.
  const double gain =
      model.max_acceleration * model.tau_between(steps[0]->times.from, steps[1]->times.to);
  const bool by_acceleration = choices.by_acceleration > choices.by_speed || gain > model.max_speed;
  return fmt::format("Tighten {}: a track has {:.0f} detections to choose from in one step.",
                     by_acceleration ? "--max-acceleration" : "--max-speed",
                     std::max(choices.by_speed, choices.by_acceleration));
}

}  // namespace flyby::linking
