#include "join/link/linker.hpp"

#include <fmt/core.h>
#include <tbb/parallel_pipeline.h>

#include <atomic>
#include <optional>
#include <unordered_map>

#include "join/link/loose_bound.hpp"
#include "join/link/multiple_tree_search.hpp"
#include "join/link/sky.hpp"
#include "motion/context.hpp"
#include "motion/parallel.hpp"

namespace flyby::linking {
namespace {

// The first detections of one task. It fixes the order of the output, so it is the same for all.
constexpr std::uint32_t task_size = 128;

struct Task {
  const Patch* patch;
  std::size_t step;
  std::uint32_t node;
};

struct Batch {
  TrackList tracks;
  TestCounts tests;
};

// Confirming a track waits for one cache miss after another. Asking for the task's neighbourhood
// in the first steps together overlaps the waits.
void prefetch_around(const Task& task, const Model& model) {
  const IndexedStep& first = (*task.patch)[task.step];
  Box starts;
  for (const Sighting& sighting : first.tree.sightings(task.node)) starts.include(sighting.centre);
  const auto later = std::span(*task.patch).subspan(task.step + 1);
  for (const IndexedStep& step : later.first(std::min<std::size_t>(later.size(), 4))) {
    if (!step.grid) continue;
    const double reach = model.reach(first.times.from, step.times.to);
    const Box near = starts.grown(std::min(reach, starts.longest_side() / 2));
    step.grid->prefetch(near);
    step.occupancy.prefetch(near);
  }
}

// The search needs finite bounds. No track of two detections can exceed this acceleration.
Model with_finite_bounds(Model model, const Steps& steps) {
  if (model.max_acceleration < infinity) return model;
  Box all;
  double gap = infinity;
  double previous = -infinity;
  for (const auto& step : steps) {
    double latest = 0;
    for (const Sighting& sighting : step) {
      all.include(sighting.box());
      gap = std::min(gap, sighting.time - previous);
      latest = std::max(latest, sighting.time);
    }
    previous = latest;
  }
  model.max_acceleration =
      std::clamp(4 * (all.longest_side() / gap + model.max_speed) / gap, 1e-100, 1e100);
  return model;
}

// What the patches take with their indexes.
std::uint64_t index_bytes(const std::vector<Steps>& patches, const IndexPlan& plan) {
  std::uint64_t bytes = 0;
  for (const Steps& patch : patches) {
    for (std::size_t step = 0; step < patch.size(); ++step) {
      bytes += plan.bytes(step, patch[step].size());
    }
  }
  return bytes;
}

// A track that leaves its patch may contain one that starts later in the next. Tracks come in the
// order of their first step, so the longer one is known by then.
class Crossings {
 public:
  explicit Crossings(std::size_t max_missing) : max_missing_(max_missing) {}

  bool cover(const Linkage& track) const {
    const auto [first, last] = by_detection_.equal_range(track.detections[0]);
    return std::any_of(first, last, [&](const auto& entry) {
      const auto longer = tracks_[entry.second].detections;
      return std::ranges::all_of(track.detections, [&](std::uint32_t index) {
        return std::ranges::find(longer, index) != longer.end();
      });
    });
  }

  void note(const Linkage& track) {
    if (!track.leaves_patch || max_missing_ == 0) return;
    for (std::size_t place = 1; place <= max_missing_ && place < track.detections.size(); ++place) {
      by_detection_.emplace(track.detections[place], tracks_.size());
    }
    tracks_.add(track);
  }

 private:
  std::size_t max_missing_;
  TrackList tracks_;
  std::unordered_multimap<std::uint32_t, std::size_t> by_detection_;
};

class Linker {
 public:
  Linker(Steps steps, const Request& request, const Context& context)
      : request_(request), context_(context) {
    const std::size_t count = steps.size();
    request_.max_missing = std::min(request.max_missing, count - 2);
    request_.trees = std::min(request.trees, count - request_.max_missing);

    const IndexPlan plan = {request.model, request_.max_missing, request_.trees};
    std::vector<Steps> parts;
    if (request.on_sphere) {
      parts = project_sky(std::move(steps), plan, context.memory);
    } else {
      parts.push_back(std::move(steps));
    }
    // Only a single plane can have an infinite bound: it would reach beyond any patch.
    request_.model = with_finite_bounds(request.model, parts[0]);

    const std::uint64_t bytes = index_bytes(parts, plan);
    require_memory(bytes, context.memory);
    // A list that grows needs up to three times its size while it moves.
    room_ = (context.memory - bytes) / (3 * TrackList::bytes_per_track(count));
    patches_.resize(parts.size());
    for_each_index(parts.size(), [&](std::size_t number) {
      check_stop(context);
      patches_[number] = index_patch(std::move(parts[number]), plan);
    });
  }

  Effort run(const TracksCallback& on_tracks) {
    const std::vector<Task> tasks = list_tasks();
    Effort effort = {.patches = patches_.size()};
    Crossings crossings(request_.max_missing);
    std::size_t started = 0;
    std::size_t finished = 0;
    const auto next = [&](tbb::flow_control& flow) {
      if (started == tasks.size()) flow.stop();
      return started++;
    };
    // After an exception, oneTBB does not destroy the tokens that wait for their turn.
    std::vector<std::optional<Batch>> batches(std::size_t{8} * std::max(context_.threads, 1U));
    const auto work = [&](std::size_t number) {
      return &batches[number % batches.size()].emplace(search(tasks[number]));
    };
    const auto deliver = [&](Batch* found) {
      Batch batch = std::move(*found);
      if (!request_.best) released_ += batch.tracks.size();
      batch.tracks.keep_if([&](const Linkage& track) {
        if (crossings.cover(track)) return false;
        crossings.note(track);
        return true;
      });
      effort.feasible += batch.tracks.size();
      on_tracks(batch.tracks);
      effort.tests.gate += batch.tests.gate;
      effort.tests.exact += batch.tests.exact;
      check_effort(effort.tests);
      report_progress(context_, "linking",
                      static_cast<double>(++finished) / static_cast<double>(tasks.size()));
    };
    using Mode = tbb::filter_mode;
    tbb::parallel_pipeline(batches.size(),
                           tbb::make_filter<void, std::size_t>(Mode::serial_in_order, next) &
                               tbb::make_filter<std::size_t, Batch*>(Mode::parallel, work) &
                               tbb::make_filter<Batch*, void>(Mode::serial_in_order, deliver));
    return effort;
  }

 private:
  std::vector<Task> list_tasks() const {
    std::vector<Task> tasks;
    for (std::size_t step = 0; step <= request_.max_missing; ++step) {
      for (const Patch& patch : patches_) {
        for (const std::uint32_t node : patch[step].tree.cut(task_size))
          tasks.push_back({&patch, step, node});
      }
    }
    return tasks;
  }

  Batch search(const Task& task) {
    Batch batch;
    PartialTrack track(request_.model, *task.patch);
    const auto on_track = [&](const PartialTrack& found) {
      count_track(*task.patch);
      batch.tracks.add(found);
    };
    const auto poll = [&] {
      check_stop(context_);
      check_effort(track.counts());
      // Another task has failed, and its error is the one that the caller gets.
      if (tbb::is_current_task_group_canceling()) throw Error(Error::Kind::cancelled, "cancelled");
    };
    const SearchHooks hooks = {.on_track = on_track, .poll = poll};
    prefetch_around(task, request_.model);
    MultipleTreeSearch(track, request_.trees, hooks)
        .run(task.step, task.node, request_.max_missing - task.step);
    batch.tracks.sort_by_detections();
    batch.tests = track.counts();
    return batch;
  }

  void check_effort(const TestCounts& tests) const {
    if (tests.gate + tests.exact <= request_.max_tests) return;
    throw Error(Error::Kind::limit, "The search takes too many tests.");
  }

  void count_track(const Patch& patch) {
    const std::uint64_t found = ++found_;
    const bool too_many = found > request_.max_tracks;
    if (!too_many && found <= released_ + room_) return;
    const std::string advice = loose_bound_advice(patch, request_.model, request_.max_missing);
    throw Error(
        Error::Kind::limit,
        too_many
            ? fmt::format(
                  "There are more than {} feasible tracks. {} To get them all, raise --max-tracks.",
                  request_.max_tracks, advice)
            : fmt::format(
                  "The feasible tracks do not fit in memory. {} To get them all, raise --memory.",
                  advice));
  }

  Request request_;
  const Context& context_;
  std::vector<Patch> patches_;
  std::uint64_t room_ = 0;  ///< How many tracks may be held at once.
  std::atomic<std::uint64_t> found_ = 0;
  std::atomic<std::uint64_t> released_ = 0;
};

}  // namespace

Effort find_tracks(Steps steps, const Request& request, const TracksCallback& on_tracks,
                   const Context& context) {
  if (steps.size() < 2) return {};
  if (!request.best) return Linker(std::move(steps), request, context).run(on_tracks);

  TrackList all;
  const Effort effort = Linker(std::move(steps), request, context).run([&](const TrackList& some) {
    for (std::size_t number = 0; number < some.size(); ++number) all.add(some[number]);
  });
  all.keep_best();
  on_tracks(all);
  return effort;
}

}  // namespace flyby::linking
