#include "join/sweep/window_choice.hpp"

#include <chrono>
#include <random>

#include "motion/context.hpp"

namespace flyby {
namespace {

constexpr double most_time_share = 0.02;
constexpr std::size_t first_sample = 64;
constexpr std::size_t most_pairs = 20'000;

/// A number of windows, and what sampling says they cost.
struct Cut {
  std::size_t windows = 1;
  double cost = 0;
  double variance = 0;
  double cost_in_a_crowd = 0;

  double error() const { return 2 * std::sqrt(variance); }
};

class Estimator {
 public:
  Estimator(const BufferWork& work, const UnitCosts& costs) : work_(work), costs_(costs) {}

  /// Draws about one track in `stride`, and finds the pairs of them whose whole boxes overlap.
  void draw(std::size_t stride) {
    const Tracks& tracks = work_.tracks;
    stride_ = static_cast<double>(stride);
    drawn_.clear();
    std::size_t split = 0;
    for (std::size_t first = 0; first < tracks.tracks.size(); first += stride) {
      const std::size_t track = first + random_() % stride;
      if (track >= tracks.tracks.size()) break;
      drawn_.push_back(activate(tracks, static_cast<std::uint32_t>(track)));
      split += track < tracks.split;
    }
    std::vector<Active> actives = drawn_;
    boxes_.clear();
    boxes_.add(work_.metric, tracks, std::span(actives).first(split), tracks.time);
    const std::size_t box_split = tracks.two_sided() ? boxes_.boxes.size() : SIZE_MAX;
    boxes_.add(work_.metric, tracks, std::span(actives).subspan(split), tracks.time);

    pairs_.clear();
    std::uint64_t found = 0;
    CandidateJoin().run(tracks, boxes_, box_split, [&](std::span<const IndexPair> pairs) {
      for (const auto [a, b] : pairs) keep({boxes_.spans[a].track, boxes_.spans[b].track}, ++found);
    });
    pair_weight_ = stride_ * stride_ * std::max(1.0, static_cast<double>(found) / most_pairs);
  }

  /// `cuts` goes from the fewest windows to the most.
  void estimate(std::span<Cut> cuts) {
    // Pairs that share a track vary together, so the variance is of each track's total.
    std::vector<double> totals((drawn_.size() + 1) * cuts.size());
    for (Cut& cut : cuts) cut = {cut.windows};
    for (auto& [pair, instant, parted] : pairs_) {
      const Interval time = shared_time(pair);
      for (std::size_t i = 0; i < cuts.size() && cuts[i].windows < parted; ++i) {
        const PairWork done = work_on(pair, time, instant, cuts[i].windows);
        if (done.candidates == 0) parted = cuts[i].windows;
        const double finding = costs_.candidate * done.candidates;
        const double cost =
            pair_weight_ * (finding + costs_.sweep * done.sweeps + costs_.segment * done.segments);
        cuts[i].cost_in_a_crowd += pair_weight_ * (finding + costs_.sketched_pair * done.sweeps);
        cuts[i].cost += cost;
        cuts[i].variance -= cost * cost;
        for (const std::uint32_t track : {pair.a, pair.b}) {
          totals[static_cast<std::size_t>(track / stride_) * cuts.size() + i] += cost;
        }
      }
    }
    for (std::size_t i = 0; i < totals.size(); ++i) {
      cuts[i % cuts.size()].variance += totals[i] * totals[i];
    }
    const double alive = work_.tracks.duration / work_.tracks.time.length();
    const double unseen_pair = pair_weight_ * costs_.sweep;
    for (Cut& cut : cuts) {
      const auto edges = static_cast<double>(cut.windows - 1);
      const double boxes = static_cast<double>(work_.tracks.tracks.size()) + alive * edges;
      cut.cost_in_a_crowd += costs_.sketch * boxes;
      if (Sketches::suit(work_.query)) cut.cost = std::min(cut.cost, cut.cost_in_a_crowd);
      cut.cost += costs_.box * boxes + costs_.window * edges;
      cut.variance = (cut.variance + unseen_pair * unseen_pair) * (1 - 1 / stride_);
    }
  }

  /// What one more round would cost, with twice the tracks and four times the pairs.
  double next_round_cost(std::size_t cuts) const {
    // A box that is made alone costs three times as much.
    return 12 * costs_.box * static_cast<double>(drawn_.size() + 2 * cuts * pairs_.size());
  }

 private:
  struct DrawnPair {
    IndexPair tracks;
    double instant;                 ///< Its window stands for all.
    std::size_t parted = SIZE_MAX;  ///< With so many windows, the boxes are known to be apart.
  };
  struct PairWork {
    double candidates = 0, sweeps = 0, segments = 0;
  };

  Interval shared_time(IndexPair pair) const {
    const Tracks& tracks = work_.tracks;
    return tracks.tracks[pair.a]
        .time.intersection(tracks.tracks[pair.b].time)
        .intersection(tracks.time);
  }

  /// A reservoir, so that dense data costs the optimizer no more than most_pairs.
  void keep(IndexPair pair, std::uint64_t found) {
    const std::uint64_t place = found <= most_pairs ? found - 1 : random_() % found;
    if (place >= most_pairs) return;
    const Interval time = shared_time(pair);
    if (place == pairs_.size()) pairs_.emplace_back();
    pairs_[place] = {pair,
                     time.from + time.length() * std::generate_canonical<double, 30>(random_)};
  }

  /// Those of objects that are sampled together cost about a third.
  double segments_of(const Span& a, const Span& b, const TubePair& tubes) const {
    const auto time = [&](std::uint32_t vertex) { return work_.tracks.vertices[vertex].time; };
    const double steps = a.last - a.first, others = b.last - b.first;
    const bool together = steps == others && time(a.first) == time(b.first);
    return together ? steps / 3 : tubes.when().length() * (steps + others);
  }

  /// The pair's work over all windows, judged by the one that holds `instant`.
  PairWork work_on(IndexPair pair, Interval time, double instant, std::size_t windows) {
    const Tracks& tracks = work_.tracks;
    const BufferedTrack &a = tracks.tracks[pair.a], &b = tracks.tracks[pair.b];
    if (!(time.length() > 0) || (work_.query.self() && tracks.same_id(a, b))) return {};
    const double length = tracks.time.length() / static_cast<double>(windows);
    const auto place = [&](double at) { return (at - tracks.time.from) / length; };
    const double start = tracks.time.from + std::floor(place(instant)) * length;
    const Interval window = {start, start + length};
    if (!a.lives_in(window) || !b.lives_in(window)) return {};

    boxes_.clear();
    std::size_t split = 0;
    for (const std::uint32_t track : {pair.a, pair.b}) {
      Active active = activate(tracks, track);
      split = boxes_.boxes.size();
      boxes_.add(work_.metric, tracks, {&active, 1}, window);
    }
    const double shared_windows = std::ceil(place(time.to)) - std::floor(place(time.from));
    PairWork done;
    for (std::size_t i = 0; i < split; ++i) {
      for (std::size_t k = split; k < boxes_.boxes.size(); ++k) {
        if (!boxes_.boxes[i].overlaps(boxes_.boxes[k])) continue;
        done.candidates += shared_windows;
        const TubePair tubes(boxes_.tubes[i], boxes_.tubes[k]);
        if (!tubes.touch()) continue;
        done.sweeps += shared_windows;
        done.segments += shared_windows * segments_of(boxes_.spans[i], boxes_.spans[k], tubes);
      }
    }
    return done;
  }

  const BufferWork& work_;
  UnitCosts costs_;
  std::minstd_rand random_;
  double stride_ = 1, pair_weight_ = 1;
  std::vector<Active> drawn_;
  std::vector<DrawnPair> pairs_;
  TrackBoxes boxes_;
};

/// Adds `count` + 1 lengths in geometric progression from `longest` down to `shortest`.
void add_cuts(const Tracks& tracks, double shortest, double longest, int count,
              std::vector<Cut>& cuts) {
  for (int i = count; i >= 0; --i) {
    const double length = shortest * std::pow(longest / shortest, static_cast<double>(i) / count);
    const std::size_t windows = window_count(tracks, length);
    if (cuts.empty() || windows > cuts.back().windows) cuts.push_back({windows});
  }
}

bool is_settled(std::span<const Cut> cuts, double least) {
  return std::ranges::all_of(cuts, [&](const Cut& cut) {
    return cut.error() <= 0.1 * cut.cost || cut.cost - cut.error() > least;
  });
}

}  // namespace

double best_window(const BufferWork& work, const UnitCosts& costs, double allowance) {
  const Tracks& tracks = work.tracks;
  const auto length_of = [&](const Cut& cut) {
    return tracks.time.length() / static_cast<double>(cut.windows);
  };
  // Lengths between the longest track's and the buffer's all make about the same boxes.
  std::vector<Cut> cuts = {Cut{}};
  add_cuts(tracks, tracks.step, std::max(tracks.step, tracks.longest), work.query.cut_points, cuts);
  if (cuts.size() == 1) return length_of(cuts[0]);

  Estimator estimator(work, costs);
  const auto best = [&] { return std::ranges::min_element(cuts, {}, &Cut::cost); };
  std::size_t stride = std::clamp<std::size_t>(tracks.tracks.size() / first_sample, 1, 64);
  for (;; stride /= 2) {
    check_stop(work.context);
    estimator.draw(stride);
    estimator.estimate(cuts);
    const bool affordable = estimator.next_round_cost(cuts.size()) < allowance * best()->cost;
    if (stride == 1 || !affordable || is_settled(cuts, best()->cost)) break;
  }
  for (int round = 0; round < work.query.refinements; ++round) {
    const double longest = length_of(best()[best() == cuts.begin() ? 0 : -1]);
    const double shortest = length_of(best()[best() + 1 == cuts.end() ? 0 : 1]);
    cuts.clear();
    add_cuts(tracks, shortest, longest, work.query.cut_points, cuts);
    estimator.estimate(cuts);
  }
  return length_of(*best());
}

double WindowChooser::choose(const BufferWork& work, double rounds) {
  std::unique_lock lock(mutex_);
  if (last_ > 0 && spent_ > most_time_share * work_) return last_;
  const UnitCosts costs = measured_costs();
  lock.unlock();
  const auto start = std::chrono::steady_clock::now();
  const double length = best_window(work, costs, std::min(0.25, most_time_share * rounds));
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  lock.lock();
  spent_ += elapsed.count();
  return last_ = length;
}

void WindowChooser::add_work(double seconds, const JoinCounts& counts) {
  const std::lock_guard lock(mutex_);
  work_ += seconds;
  counts_ += counts;
}

UnitCosts WindowChooser::measured_costs() const {
  // The first guesses count as this many nanoseconds of measurement.
  constexpr double trust = 500'000;
  UnitCosts costs;
  const auto factor = [&](std::size_t stage, double expected) {
    return (counts_.seconds[stage] * 1e9 + trust) / (expected + trust);
  };
  const auto times = [](std::uint64_t count, double cost) {
    return static_cast<double>(count) * cost;
  };
  const double boxing = factor(0, times(counts_.boxes, costs.box));
  const double crowded =
      static_cast<double>(counts_.sketched) / static_cast<double>(counts_.swept + 1);
  const double sweeping = factor(
      2, std::lerp(times(counts_.swept, costs.sweep) + times(counts_.segment_tests, costs.segment),
                   times(counts_.swept, costs.sketched_pair) + times(counts_.boxes, costs.sketch),
                   crowded));
  costs.window *= boxing;
  costs.box *= boxing;
  costs.candidate *= factor(1, times(counts_.candidates, costs.candidate));
  for (double* cost : {&costs.sweep, &costs.segment, &costs.sketch, &costs.sketched_pair})
    *cost *= sweeping;
  return costs;
}

}  // namespace flyby
