#include "join/link/patch.hpp"

#include <fmt/core.h>

#include <cmath>

#include "flyby/error.hpp"
#include "motion/parallel.hpp"

namespace flyby::linking {
namespace {

IndexedStep index_step(const LargeArray<Sighting>& given, std::size_t number,
                       const IndexPlan& plan) {
  const int dimensions = plan.model.dimensions;
  Interval times = {infinity, -infinity};
  Position largest = {};
  for (Sighting& sighting : given) {
    times = {std::min(times.from, sighting.time), std::max(times.to, sighting.time)};
    for (int axis = 0; axis < dimensions; ++axis) {
      double& radius = sighting.radius[axis];
      radius += tie_margin * (std::abs(sighting.centre[axis]) + radius);
      largest[axis] = std::max(largest[axis], radius);
    }
  }
  IndexedStep step = {times, largest};
  if (given.empty()) return step;
  if (plan.looks_up(number)) step.grid = Grid::of(given.span(), dimensions);
  if (plan.descends(number) || !step.grid) {
    step.tree = KdTree(given.span(), dimensions, plan.descends(number) && plan.trees > 1);
  }
  if (plan.looks_ahead_to(number)) {
    step.occupancy = Occupancy(step.sightings(), largest, plan.model);
  }
  return step;
}

template <int dimensions>
void search_in(const IndexedStep& step, const Box& gate, std::vector<const Sighting*>& found,
               TestCounts& counts) {
  step.for_each_run<dimensions>(gate, counts, [&](std::span<const Sighting> run) {
    for (const Sighting& sighting : run) {
      if (sighting.touches<dimensions>(gate)) found.push_back(&sighting);
    }
  });
}

}  // namespace

void IndexedStep::search(const Box& gate, int dimensions, std::vector<const Sighting*>& found,
                         TestCounts& counts) const {
  if (dimensions == 1) search_in<1>(*this, gate, found, counts);
  if (dimensions == 2) search_in<2>(*this, gate, found, counts);
  if (dimensions == 3) search_in<3>(*this, gate, found, counts);
}

std::uint64_t IndexPlan::bytes(std::size_t step, std::uint64_t detections) const {
  // The detections as given, one index of them, and the keys that it is sorted by.
  std::uint64_t each = 2 * sizeof(Sighting) + 40;
  if (descends(step) && looks_up(step)) each += sizeof(Sighting);
  if (descends(step) && trees > 1) each += 2 * (sizeof(KdTree::Node) + sizeof(KdTree::Extent));
  if (looks_ahead_to(step)) each += Occupancy::cells_per_detection / 8;
  return sizeof(IndexedStep) + 2 * sizeof(LargeArray<Sighting>) + detections * each;
}

void require_memory(std::uint64_t bytes, std::uint64_t memory) {
  if (bytes <= memory) return;
  throw Error(Error::Kind::limit,
              fmt::format("The search needs at least {} MB more than --memory allows. Raise it, or "
                          "link fewer steps with --from and --to.",
                          (bytes - memory) / 1'000'000 + 1));
}

Patch index_patch(Steps steps, const IndexPlan& plan) {
  Patch patch(steps.size());
  for_each_index(steps.size(), [&](std::size_t number) {
    patch[number] = index_step(std::exchange(steps[number], {}), number, plan);
  });
  return patch;
}

}  // namespace flyby::linking
