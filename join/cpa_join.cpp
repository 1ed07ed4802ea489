#include "join/cpa_join.hpp"

#include <tbb/parallel_pipeline.h>

#include <chrono>

#include "join/buffers/buffer_join.hpp"
#include "join/buffers/buffer_plan.hpp"
#include "storage/pages/page.hpp"

namespace flyby {
namespace {

constexpr std::uint64_t least_memory_per_thread = 8'000'000;
constexpr std::size_t buffers_per_thread = 3;

/// A buffer whose pages are chosen, and asked for, by whichever thread gets to it first.
class PlannedBuffer {
 public:
  explicit PlannedBuffer(BufferPlan::Buffer buffer) : buffer(buffer) {}

  const PageSelection& pages(const JoinQuery& query, const Metric& metric) {
    const std::lock_guard lock(mutex_);
    if (selection_) return *selection_;
    PageSelection selection = select_pages(metric, buffer.time);
    if (query.method != JoinQuery::Method::brute) skip_lone_pages(metric, selection);
    for (int side = 0; side < 2; ++side) query.sides[side]->prefetch(selection.sides[side]);
    return selection_.emplace(std::move(selection));
  }

  const BufferPlan::Buffer buffer;

 private:
  std::mutex mutex_;
  std::optional<PageSelection> selection_;
};

struct Job {
  std::shared_ptr<PlannedBuffer> current;
  std::shared_ptr<PlannedBuffer> ahead;  ///< The disk reads this one while `current` is joined.
  JoinedBuffer result;
  SpillSorter fragments;
};

class Pipeline {
 public:
  Pipeline(const JoinQuery& query, Interval range, const Context& context, ClosestPairs& closest)
      : query_(query),
        metric_(query),
        context_(context),
        closest_(closest),
        plan_(query, range),
        threads_(std::clamp<std::uint64_t>(context.memory / least_memory_per_thread, 1,
                                           context.threads)),
        tokens_(threads_ < context.threads ? threads_ : threads_ * buffers_per_thread) {}

  std::size_t tokens() const { return tokens_; }
  double optimizer_share() const { return chooser_.time_share(); }

  std::unique_ptr<Job> next_job() {
    while (queue_.size() <= threads_) {
      const auto buffer = plan_.next();
      if (!buffer) break;
      queue_.push_back(std::make_shared<PlannedBuffer>(*buffer));
    }
    if (queue_.empty()) return nullptr;
    const auto current = queue_.front(), ahead = queue_.back();
    queue_.pop_front();
    planned_samples_ += static_cast<double>(current->buffer.samples);
    const double progress = queue_.empty() ? 1 : planned_samples_ / std::max(plan_.samples(), 1.0);
    const std::uint64_t memory = std::min(context_.memory / 10 / tokens_, query_.buffer_bytes);
    return std::make_unique<Job>(
        Job{current, ahead, {current->buffer.time, std::min(progress, 1.0)}, {context_, memory}});
  }

  void join(Job& job) {
    const auto start = std::chrono::steady_clock::now();
    const PageSelection& pages = job.current->pages(query_, metric_);
    job.ahead->pages(query_, metric_);
    std::unique_ptr<BufferJoin> worker = take_worker();
    const double rounds =
        plan_.samples() / static_cast<double>(threads_ * (job.current->buffer.samples + 1));
    const auto [counts, window] = worker->run(pages, std::max(rounds, 1.0), job.fragments);
    job.result.counts = counts;
    job.result.window = window;
    job.current = job.ahead = nullptr;
    chooser_.add_work(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(), counts);
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(worker));
  }

 private:
  std::unique_ptr<BufferJoin> take_worker() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) {
      const std::uint64_t memory = context_.memory * 6 / 10 / threads_;
      return std::make_unique<BufferJoin>(query_, metric_, context_, chooser_, closest_, memory);
    }
    std::unique_ptr<BufferJoin> worker = std::move(idle_.back());
    idle_.pop_back();
    return worker;
  }

  const JoinQuery& query_;
  const Metric metric_;
  const Context& context_;
  ClosestPairs& closest_;
  BufferPlan plan_;
  std::size_t threads_, tokens_;
  std::deque<std::shared_ptr<PlannedBuffer>> queue_;
  double planned_samples_ = 0;
  WindowChooser chooser_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<BufferJoin>> idle_;
};

}  // namespace

double join_buffers(const JoinQuery& query, Interval range, const Context& context,
                    Stitcher& stitcher, const std::function<void(const JoinedBuffer&)>& on_buffer) {
  using Token = std::unique_ptr<Job>*;
  Pipeline pipeline(query, range, context, stitcher.closest());
  // After an exception, oneTBB does not destroy the tokens that wait for their turn.
  std::vector<std::unique_ptr<Job>> jobs(pipeline.tokens());
  std::size_t started = 0;
  const auto plan = [&](tbb::flow_control& flow) {
    std::unique_ptr<Job>& job = jobs[started++ % jobs.size()] = pipeline.next_job();
    if (!job) flow.stop();
    return &job;
  };
  const auto join = [&](Token job) {
    pipeline.join(**job);
    return job;
  };
  const auto deliver = [&](Token token) {
    const std::unique_ptr<Job> job = std::move(*token);
    stitcher.add(job->fragments, job->result.time.to);
    on_buffer(job->result);
  };
  tbb::parallel_pipeline(
      pipeline.tokens(),
      tbb::make_filter<void, Token>(tbb::filter_mode::serial_in_order, plan) &
          tbb::make_filter<Token, Token>(tbb::filter_mode::parallel, join) &
          tbb::make_filter<Token, void>(tbb::filter_mode::serial_in_order, deliver));
  return pipeline.optimizer_share();
}

}  // namespace flyby
