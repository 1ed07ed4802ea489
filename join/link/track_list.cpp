#include "join/link/track_list.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace flyby::linking {
namespace {

// Fits with the polynomials 1, u and u² - skew·u - variance, which are orthogonal over the times.
double residual_of(const PartialTrack& track) {
  const Model& model = track.model();
  const auto count = static_cast<double>(track.size());
  if (count <= model.parameters()) return 0;
  // In time order, so that the rounding does not depend on the order of the search.
  const auto for_each = [&](const auto& visit) {
    for (const Sighting* sighting : track.by_step()) {
      if (sighting != nullptr) visit(sighting->time, sighting->centre);
    }
  };
  const Sighting& first = *track.in_order_chosen(0);
  double mean_time = 0;
  for_each([&](double time, const Position&) { mean_time += time; });
  mean_time /= count;
  const double per_time = 1 / (mean_time - first.time);

  double u_norm = 0;
  double cubes = 0;
  for_each([&](double time, const Position&) {
    const double u = (time - mean_time) * per_time;
    u_norm += u * u;
    cubes += u * u * u;
  });
  const auto basis = [&, skew = cubes / u_norm, variance = u_norm / count](double time) {
    const double u = (time - mean_time) * per_time;
    return std::pair(u, (u - skew) * u - variance);
  };

  double squares = 0;
  for (int axis = 0; axis < model.dimensions; ++axis) {
    double c = 0, b = 0, a = 0, w_norm = 0;
    for_each([&](double time, const Position& centre) {
      const auto [u, w] = basis(time);
      const double x = centre[axis] - first.centre[axis];
      c += x;
      b += x * u;
      a += x * w;
      w_norm += w * w;
    });
    c /= count;
    b /= u_norm;
    a = model.quadratic() ? a / w_norm : 0;
    for_each([&](double time, const Position& centre) {
      const auto [u, w] = basis(time);
      const double miss = centre[axis] - first.centre[axis] - c - b * u - a * w;
      squares += miss * miss;
    });
  }
  return std::isnan(squares) ? infinity : std::sqrt(squares / count);
}

}  // namespace

void TrackList::add(const PartialTrack& track) {
  Entry entry = {.begin = detections_.size(),
                 .residual = residual_of(track),
                 .length = static_cast<std::uint32_t>(track.size()),
                 .leaves_patch = false};
  for (const Sighting* sighting : track.by_step()) {
    if (sighting == nullptr) continue;
    detections_.push_back(sighting->index);
    entry.leaves_patch = entry.leaves_patch || !sighting->owned;
  }
  entries_.push_back(entry);
}

void TrackList::add(const Linkage& track) {
  entries_.push_back({detections_.size(), track.residual,
                      static_cast<std::uint32_t>(track.detections.size()), track.leaves_patch});
  detections_.insert(detections_.end(), track.detections.begin(), track.detections.end());
}

bool TrackList::precedes(const Entry& a, const Entry& b) const {
  return std::ranges::lexicographical_compare(view(a).detections, view(b).detections);
}

void TrackList::sort_by_detections() {
  std::ranges::sort(entries_, [&](const Entry& a, const Entry& b) { return precedes(a, b); });
}

void TrackList::keep_best() {
  std::ranges::sort(entries_, [&](const Entry& a, const Entry& b) {
    if (a.length != b.length) return a.length > b.length;
    return a.residual != b.residual ? a.residual < b.residual : precedes(a, b);
  });
  std::vector<bool> taken(detections_.empty() ? 0 : std::size_t{std::ranges::max(detections_)} + 1);
  keep_if([&](const Linkage& track) {
    const auto is_taken = [&](std::uint32_t index) -> bool { return taken[index]; };
    if (std::ranges::any_of(track.detections, is_taken)) return false;
    for (const std::uint32_t index : track.detections) taken[index] = true;
    return true;
  });
}

}  // namespace flyby::linking
