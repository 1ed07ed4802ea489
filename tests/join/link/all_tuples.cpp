#include "tests/join/link/all_tuples.hpp"

#include <algorithm>
#include <cmath>

namespace flyby::test {
namespace {

// factor · (c, b, a) <= limit. For small whole numbers and halves, all arithmetic here is exact.
struct Inequality {
  long double factor[3];
  long double limit;
};

bool solvable(std::vector<Inequality> system) {
  for (int variable = 0; variable < 3; ++variable) {
    std::vector<Inequality> rest, upper, lower;
    for (const Inequality& row : system) {
      (row.factor[variable] > 0 ? upper : row.factor[variable] < 0 ? lower : rest).push_back(row);
    }
    if (variable == 2) {
      // With one variable left, only the tightest bound on each side matters.
      const auto tighter = [](const Inequality& p, const Inequality& q) {
        return p.limit * std::abs(q.factor[2]) < q.limit * std::abs(p.factor[2]);
      };
      if (!upper.empty()) upper = {*std::ranges::min_element(upper, tighter)};
      if (!lower.empty()) lower = {*std::ranges::min_element(lower, tighter)};
    }
    for (const Inequality& p : upper) {
      for (const Inequality& q : lower) {
        const long double wp = -q.factor[variable];
        const long double wq = p.factor[variable];
        Inequality sum = {{}, wp * p.limit + wq * q.limit};
        for (int other = variable + 1; other < 3; ++other) {
          sum.factor[other] = wp * p.factor[other] + wq * q.factor[other];
        }
        rest.push_back(sum);
      }
    }
    system = std::move(rest);
  }
  return std::ranges::all_of(system, [](const Inequality& row) { return row.limit >= 0; });
}

bool feasible(const Detections& detections, const std::vector<std::uint32_t>& tuple,
              const LinkOptions& options) {
  const double origin = std::ranges::min(detections.times);
  for (int axis = 0; axis < detections.schema.dimensions; ++axis) {
    std::vector<Inequality> system;
    const auto between = [&](long double c, long double b, long double a, long double low,
                             long double high) {
      system.push_back({{c, b, a}, high});
      system.push_back({{-c, -b, -a}, -low});
    };
    between(0, 1, 0, -options.max_speed.number(), options.max_speed.number());
    if (options.model == LinkModel::linear) {
      between(0, 0, 1, 0, 0);
    } else if (options.max_acceleration) {
      between(0, 0, 1, -options.max_acceleration->number(), options.max_acceleration->number());
    }
    for (const std::uint32_t index : tuple) {
      const long double time = detections.times[index] - origin;
      const long double x = detections.positions[index][axis];
      const bool own = !detections.tolerances.empty();
      between(1, time, time * time / 2,
              x - (own ? detections.tolerances[index].below[axis] : options.tolerance.number()),
              x + (own ? detections.tolerances[index].above[axis] : options.tolerance.number()));
    }
    if (!solvable(std::move(system))) return false;
  }
  return true;
}

}  // namespace

Tracks linked(const Detections& detections, const LinkOptions& options, const Context& context) {
  Tracks tracks;
  const auto collect = [&](const Track& track) {
    tracks.emplace_back(track.detections.begin(), track.detections.end());
  };
  link(detections, options, collect, context);
  return tracks;
}

Tracks sorted(Tracks tracks) {
  std::ranges::sort(tracks);
  return tracks;
}

Tracks all_tuples(const Detections& detections, const Tracks& steps, const LinkOptions& options) {
  Tracks tuples = {{}};
  for (std::size_t step = 0; step < steps.size(); ++step) {
    Tracks longer;
    for (std::vector<std::uint32_t>& tuple : tuples) {
      if (step + 1 - tuple.size() <= options.max_missing) longer.push_back(tuple);
      for (const std::uint32_t index : steps[step]) {
        tuple.push_back(index);
        if (feasible(detections, tuple, options)) longer.push_back(tuple);
        tuple.pop_back();
      }
    }
    tuples = std::move(longer);
  }

  const auto earlier = [&](std::uint32_t a, std::uint32_t b) {
    return std::pair(detections.times[a], a) < std::pair(detections.times[b], b);
  };
  Tracks maximal;
  for (const auto& tuple : tuples) {
    const auto contains = [&](const auto& other) {
      return other.size() > tuple.size() && std::ranges::includes(other, tuple, earlier);
    };
    if (tuple.size() >= 2 && std::ranges::none_of(tuples, contains)) maximal.push_back(tuple);
  }
  return sorted(maximal);
}

}  // namespace flyby::test
