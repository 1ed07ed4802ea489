#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "join/link/problem.hpp"

namespace flyby::linking {

/// Up to three detections of a partial track, in time order. They predict where it can go.
struct Anchors {
  std::array<const Sighting*, 3> at = {};
  int count = 0;

  /// A linear track is best predicted by its two ends.
  static Anchors of(const Model& model, const Sighting* first, const Sighting* middle,
                    const Sighting* last) {
    if (first == last) return {{first}, 1};
    if (!model.quadratic() || middle == first) return {{first, last}, 2};
    return {{first, middle, last}, 3};
  }
};

/// The weight of the point at time `own` in the parabola through three points, at `time`.
inline double parabola_weight(double time, double own, double other, double third) {
  return (time - other) * (time - third) / ((own - other) * (own - third));
}

/// A box that holds, at `time`, every track of the model that passes the anchors' boxes.
/// It may be too large, since it uses some of the constraints only. Unused axes are [0, 0].
inline Box gate_at(const Model& model, const Anchors& anchors, double time) {
  const Sighting& p = *anchors.at[0];
  const Sighting& q = *anchors.at[anchors.count - 1];
  const double reach = model.reach(q.time, time);
  Box gate = {{}, {}};
  const auto bound = [&](int axis, double centre, double radius) {
    gate.low[axis] = std::max(q.centre[axis] - q.radius[axis] - reach, centre - radius);
    gate.high[axis] = std::min(q.centre[axis] + q.radius[axis] + reach, centre + radius);
  };

  if (anchors.count == 1) {
    for (int axis = 0; axis < model.dimensions; ++axis) bound(axis, 0, infinity);
  } else if (anchors.count == 2) {
    // The track is the line through the two, plus a·bend.
    const double rate = 1 / (q.time - p.time);
    const double along = (time - p.time) * rate;
    const double bend = (time - p.time) * (time - q.time) / 2;
    for (int axis = 0; axis < model.dimensions; ++axis) {
      const double step = q.centre[axis] - p.centre[axis];
      double centre = p.centre[axis] + along * step;
      double radius = std::abs(1 - along) * p.radius[axis] + std::abs(along) * q.radius[axis];
      if (model.quadratic()) {
        // The velocity halfway between the two must be reached from a legal speed at τ = 0.
        const double spread = (p.radius[axis] + q.radius[axis]) * rate + model.max_speed;
        const double per_time = 1 / model.tau_between(p.time, q.time);
        const double low = std::max((step * rate - spread) * per_time, -model.max_acceleration);
        const double high = std::min((step * rate + spread) * per_time, model.max_acceleration);
        centre += bend * (low + high) / 2;
        radius += std::abs(bend * (high - low)) / 2;
      }
      bound(axis, centre, radius);
    }
  } else {
    const Sighting& m = *anchors.at[1];
    const double wp = parabola_weight(time, p.time, m.time, q.time);
    const double wq = parabola_weight(time, q.time, m.time, p.time);
    for (int axis = 0; axis < model.dimensions; ++axis) {
      const double middle = m.centre[axis];
      bound(axis, middle + wp * (p.centre[axis] - middle) + wq * (q.centre[axis] - middle),
            std::abs(wp) * p.radius[axis] + std::abs(1 - wp - wq) * m.radius[axis] +
                std::abs(wq) * q.radius[axis]);
    }
  }
  return gate;
}

/// The same over a stretch of time.
inline Box gate_during(const Model& model, const Anchors& anchors, const Interval& times) {
  Box gate = gate_at(model, anchors, times.from);
  if (times.from == times.to) return gate;
  gate.include(gate_at(model, anchors, times.to));
  return gate.grown(model.max_acceleration * times.length() * times.length() / 8);
}

}  // namespace flyby::linking
