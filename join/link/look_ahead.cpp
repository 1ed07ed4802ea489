#include "join/link/look_ahead.hpp"

#include <algorithm>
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
                          std::abs(weight) * step.largest_radius[axis];
    if (!next.occupancy.covers(axis, radius)) return false;
  }
  return true;
}

// Looks ahead first, since far fewer detections pass that than pass the gate.
template <int dimensions>
void sieve(PartialTrack& track, std::size_t step, std::span<const Prediction> predictions,
           std::vector<const Sighting*>& found) {
  const Box gate = track.gate(step);
  const auto goes_on = [](const Prediction& prediction, const Position& centre) {
    const auto& [occupancy, offset, weight] = prediction;
    return occupancy->may_touch_near<dimensions>({offset[0] + weight * centre[0],
                                                  offset[1] + weight * centre[1],
                                                  offset[2] + weight * centre[2]});
  };
  for (std::size_t ahead = 0; ahead < predictions.size(); ++ahead) {
    const Prediction prediction = predictions[ahead];
    const auto read = [&](std::span<const Sighting> run) {
      for (const Sighting& sighting : run) {
        if (!goes_on(prediction, sighting.centre)) [[likely]]
          continue;
        const auto took_it = [&](const Prediction& other) {
          return goes_on(other, sighting.centre);
        };
        if (sighting.touches<dimensions>(gate) &&
            std::ranges::none_of(predictions.first(ahead), took_it)) {
          found.push_back(&sighting);
        }
      }
    };
    track.patch()[step].for_each_run<dimensions>(gate, track.counts(), read);
  }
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
