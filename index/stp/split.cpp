#include "index/stp/split.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace flyby::stp {
namespace {

using Order = std::vector<std::size_t>;

Order sorted_by(const std::vector<double>& keys) {
  Order order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    return std::pair(keys[a], a) < std::pair(keys[b], b);
  });
  return order;
}

template <class Key>
std::vector<double> keys_of(const std::vector<Entry>& entries, const Key& key) {
  std::vector<double> keys;
  keys.reserve(entries.size());
  for (const Entry& entry : entries) keys.push_back(key(entry.envelope));
  return keys;
}

double middle(const Envelope& envelope, int term) {
  return envelope.low[term] + envelope.high[term];
}

Order rank_order(const std::vector<Entry>& entries, int axis, const Geometry& geometry) {
  std::vector<double> ranks(entries.size());
  for (const int steps : {0, geometry.horizon().steps}) {
    const Order order = sorted_by(keys_of(
        entries, [&](const Envelope& each) { return geometry.box(each, steps).centre()[axis]; }));
    for (std::size_t i = 0; i < order.size(); ++i) ranks[order[i]] += static_cast<double>(i);
  }
  return sorted_by(ranks);
}

/// Element i is the perimeter of the first i + 1 entries.
std::vector<double> prefix_perimeters(const std::vector<Entry>& entries, const Order& order,
                                      const Geometry& geometry) {
  std::vector<double> perimeters;
  Envelope envelope = entries[order.front()].envelope;
  for (const std::size_t i : order) {
    geometry.include(envelope, entries[i].envelope);
    perimeters.push_back(geometry.perimeter(envelope));
  }
  return perimeters;
}

std::vector<Entry> cut(std::vector<Entry>& entries, const Order& order, std::size_t kept) {
  std::vector<Entry> first, second;
  first.reserve(entries.size());
  second.reserve(entries.size());
  for (const std::size_t i : order) {
    (first.size() < kept ? first : second).push_back(std::move(entries[i]));
  }
  entries = std::move(first);
  return second;
}

}  // namespace

std::vector<Entry> split(std::vector<Entry>& entries, std::size_t least, Split method,
                         const Geometry& geometry) {
  const int orders = method == Split::rank ? geometry.shape().axes : geometry.shape().terms();
  double best_cost = infinity;
  Order best_order;
  std::size_t best_kept = 0;
  for (int i = 0; i < orders; ++i) {
    const Order order =
        method == Split::rank
            ? rank_order(entries, i, geometry)
            : sorted_by(keys_of(entries, [&](const Envelope& each) { return middle(each, i); }));
    const auto first = prefix_perimeters(entries, order, geometry);
    const auto second = prefix_perimeters(entries, {order.rbegin(), order.rend()}, geometry);
    for (std::size_t kept = least; kept + least <= order.size(); ++kept) {
      const double cost = first[kept - 1] + second[order.size() - kept - 1];
      if (cost >= best_cost && best_kept != 0) continue;
      best_cost = cost;
      best_order = order;
      best_kept = kept;
    }
  }
  return cut(entries, best_order, best_kept);
}

std::vector<Entry> pick_worst(std::vector<Entry>& entries, std::size_t count,
                              const Geometry& geometry) {
  const std::size_t kept = entries.size() - count;
  double best_saving = 0;
  std::vector<double> best_keys;
  for (int side = 0; side < 2 * geometry.shape().terms(); ++side) {
    const int term = side / 2;
    const auto keys = keys_of(entries, [&](const Envelope& each) {
      return side % 2 == 0 ? -each.low[term] : each.high[term];
    });
    std::vector<double> ranked = keys;
    const auto new_edge = ranked.begin() + static_cast<std::ptrdiff_t>(kept - 1);
    std::nth_element(ranked.begin(), new_edge, ranked.end());
    const double edge = *std::max_element(new_edge, ranked.end());
    const double saving = geometry.weight(term) * (edge - *new_edge);
    if (side > 0 && saving <= best_saving) continue;
    best_saving = saving;
    best_keys = keys;
  }
  return cut(entries, sorted_by(best_keys), kept);
}

void pack(std::span<Entry*> entries, std::size_t size, const Geometry& geometry) {
  if (entries.size() <= size) return;
  int widest = 0;
  double widest_spread = 0;
  for (int term = 0; term < geometry.shape().terms(); ++term) {
    // The mean deviation, unlike the extent, is not ruled by one stray object.
    double mean = 0;
    for (const Entry* entry : entries) mean += middle(entry->envelope, term);
    mean /= static_cast<double>(entries.size());
    double spread = 0;
    for (const Entry* entry : entries) spread += std::abs(middle(entry->envelope, term) - mean);
    spread *= geometry.weight(term);
    if (spread > widest_spread) std::tie(widest, widest_spread) = std::pair(term, spread);
  }
  const std::size_t half = (entries.size() + size - 1) / size / 2 * size;
  std::nth_element(entries.begin(), entries.begin() + static_cast<std::ptrdiff_t>(half),
                   entries.end(), [&](const Entry* a, const Entry* b) {
                     return middle(a->envelope, widest) < middle(b->envelope, widest);
                   });
  pack(entries.first(half), size, geometry);
  pack(entries.subspan(half), size, geometry);
}

}  // namespace flyby::stp
