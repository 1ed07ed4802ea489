#include "join/link/track_list.hpp"

#include <algorithm>
#include <cmath>

namespace flyby::linking {
namespace {

// Fits with the polynomials 1, u and u² - skew·u - variance, which are orthogonal over the times.
double residual_of(std::span<const Sighting* const> by_step, const Sighting& first,
                   const Model& model) {
  const auto sum = [&](const auto& term) {
    double total = 0;
    for (const Sighting* sighting : by_step) {
      if (sighting != nullptr) total += term(*sighting);
    }
    return total;
  };
  const double count = sum([](const Sighting&) { return 1.0; });
  if (count <= model.parameters()) return 0;

  const double mean_time = sum([](const Sighting& s) { return s.time; }) / count;
  const double per_time = 1 / (mean_time - first.time);
  const auto u = [&](const Sighting& s) { return (s.time - mean_time) * per_time; };
  const double u_norm = sum([&](const Sighting& s) { return u(s) * u(s); });
  const double skew = sum([&](const Sighting& s) { return u(s) * u(s) * u(s); }) / u_norm;
  const double variance = u_norm / count;
  const auto w = [&](const Sighting& s) { return (u(s) - skew) * u(s) - variance; };
  const double w_norm = sum([&](const Sighting& s) { return w(s) * w(s); });

  double squares = 0;
  for (int axis = 0; axis < model.dimensions; ++axis) {
    const auto x = [&](const Sighting& s) { return s.centre[axis] - first.centre[axis]; };
    const double c = sum(x) / count;
    const double b = sum([&](const Sighting& s) { return x(s) * u(s); }) / u_norm;
    const double a =
        model.quadratic() ? sum([&](const Sighting& s) { return x(s) * w(s); }) / w_norm : 0;
    squares += sum([&](const Sighting& s) {
      const double miss = x(s) - c - b * u(s) - a * w(s);
      return miss * miss;
    });
  }
  return std::isnan(squares) ? infinity : std::sqrt(squares / count);
}

}  // namespace

void TrackList::add(const PartialTrack& track) {
  Entry entry = {.begin = detections_.size(),
                 .residual = residual_of(track.by_step(), *track.in_order_chosen(0), track.model()),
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
  std::size_t kept = 0;
  for (const Entry& entry : entries_) {
    const auto members = view(entry).detections;
    if (std::ranges::any_of(members, [&](std::uint32_t index) -> bool { return taken[index]; }))
      continue;
    for (const std::uint32_t index : members) taken[index] = true;
    entries_[kept++] = entry;
  }
  entries_.resize(kept);
}

}  // namespace flyby::linking
