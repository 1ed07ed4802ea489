#include "join/link/look_ahead.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace flyby::linking {
namespace {

using Ahead = std::span<const IndexedStep>;

// Where a track goes next, as a function of the detection being chosen: offset + weight·centre.
struct Prediction {
  const Occupancy* occupancy = nullptr;
  Position offset = {};
  double weight = 0;
};

// That holds when each step has one time, and the detection fixes the last parameter. It is of use
// when the gate is small enough to look up as a point.
bool predict(const PartialTrack& track, const IndexedStep& step, const IndexedStep& next,
             Prediction& prediction) {
  const Model& model = track.model();
  if (step.times.length() > 0 || next.times.length() > 0 || next.empty() ||
      track.size() + 1 != static_cast<std::size_t>(model.parameters())) {
    return false;
  }
  const Sighting& p = *track.in_order_chosen(0);
  const Sighting& m = *track.in_order_chosen(track.size() - 1);
  const double now = step.times.from;
  const double then = next.times.from;
  const double weight = model.quadratic() ? parabola_weight(then, now, m.time, p.time)
                                          : (then - p.time) / (now - p.time);
  const double wm = model.quadratic() ? parabola_weight(then, m.time, now, p.time) : 0;
  const double wp = 1 - weight - wm;
  prediction = {.occupancy = &next.occupancy, .weight = weight};
  for (int axis = 0; axis < model.dimensions; ++axis) {
    prediction.offset[axis] = wp * p.centre[axis] + wm * m.centre[axis];
    const double radius = std::abs(wp) * p.radius[axis] + std::abs(wm) * m.radius[axis] +
                          std::abs(weight) * step.tree.largest_radius()[axis];
    if (!next.occupancy.covers(axis, radius)) return false;
  }
  return true;
}

// Looks ahead first, since far fewer detections pass that than pass the gate.
template <int dimensions>
void sieve(PartialTrack& track, std::size_t step, std::span<const Prediction> predictions,
           std::vector<const Sighting*>& found) {
  const KdTree& tree = track.patch()[step].tree;
  const Box gate = track.gate(step);
  tree.for_each_bucket(gate, track.counts(), [&](const KdTree::Node& bucket) {
    std::uint32_t passed = 0;
    static_assert(KdTree::bucket <= 32);
    for (const auto& [occupancy, offset, weight] : predictions) {
      const double* centre = tree.centres() + std::size_t{bucket.begin} * dimensions;
      for (std::uint32_t place = 0; place < bucket.size(); ++place) {
        Position next = {};
        for (int axis = 0; axis < dimensions; ++axis)
          next[axis] = offset[axis] + weight * *centre++;
        passed |= std::uint32_t{occupancy->template may_touch_near<dimensions>(next)} << place;
      }
    }
    for (; passed != 0; passed &= passed - 1) {
      const Sighting& sighting = tree.sightings()[bucket.begin + std::countr_zero(passed)];
      if (sighting.box().overlaps(gate)) found.push_back(&sighting);
    }
  });
}

template <int dimensions>
void gather_and_drop(PartialTrack& track, std::size_t step, Ahead ahead,
                     std::vector<const Sighting*>& found) {
  const auto begin = static_cast<std::ptrdiff_t>(found.size());
  track.gather(step, found);
  const auto is_dead_end = [&](const Sighting* candidate) {
    const Anchors anchors = Anchors::of(track.model(), track.in_order_chosen(0),
                                        track.in_order_chosen(track.size() - 1), candidate);
    return std::ranges::none_of(ahead, [&](const IndexedStep& next) {
      ++track.counts().gate;
      return !next.empty() &&
             next.occupancy.may_touch<dimensions>(gate_during(track.model(), anchors, next.times));
    });
  };
  found.erase(std::remove_if(found.begin() + begin, found.end(), is_dead_end), found.end());
}

template <int dimensions>
void gather_in(PartialTrack& track, std::size_t step, Ahead ahead,
               std::vector<const Sighting*>& found) {
  std::array<Prediction, 3> predictions;
  bool predictable = ahead.size() <= predictions.size();
  for (std::size_t next = 0; predictable && next < ahead.size(); ++next) {
    predictable = predict(track, track.patch()[step], ahead[next], predictions[next]);
  }
  if (predictable)
    return sieve<dimensions>(track, step, std::span(predictions).first(ahead.size()), found);
  gather_and_drop<dimensions>(track, step, ahead, found);
}

}  // namespace

void gather_with_sequel(PartialTrack& track, std::size_t step, std::size_t spare,
                        std::vector<const Sighting*>& found) {
  if (track.patch()[step].empty()) return;
  const Ahead ahead = std::span(track.patch()).subspan(step + 1, spare + 1);
  const int dimensions = track.model().dimensions;
  if (dimensions == 1) gather_in<1>(track, step, ahead, found);
  if (dimensions == 2) gather_in<2>(track, step, ahead, found);
  if (dimensions == 3) gather_in<3>(track, step, ahead, found);
}

}  // namespace flyby::linking
