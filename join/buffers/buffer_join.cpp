#include "join/buffers/buffer_join.hpp"

#include "join/buffers/tree_join.hpp"
#include "join/solve/place_walk.hpp"
#include "motion/context.hpp"
#include "motion/parallel.hpp"

namespace flyby {
namespace {

using Method = JoinQuery::Method;

/// Buffers are the main unit of parallel work. A buffer's windows are shared out as well, for the
/// threads that have no buffer left.
constexpr std::size_t most_sweepers = 2;
/// Tracks refer to vertices and ids by 32-bit offsets.
constexpr std::uint64_t largest_buffer = 3ULL << 30;

}  // namespace

BufferJoin::BufferJoin(const JoinQuery& query, const Metric& metric, const Context& context,
                       WindowChooser& chooser, ClosestPairs& closest, std::uint64_t memory)
    : chooser_(chooser),
      memory_(std::min({memory * 9 / 10, query.buffer_bytes, largest_buffer})),
      collector_(metric, tracks_, std::min(memory / 10, query.buffer_bytes)),
      work_{query, metric, context, tracks_, collector_, closest},
      loader_(metric, tracks_, memory / 20) {
  while (sweepers_.size() < std::min<std::size_t>(context.threads, most_sweepers)) {
    sweepers_.emplace_back(work_);
  }
}

BufferJoin::Outcome BufferJoin::run(const PageSelection& selection, double rounds,
                                    SpillSorter& records) {
  rounds_ = rounds;
  collector_.begin(records, selection.time.from);
  whole_time_ = selection.time;
  counted_.clear();
  join_in_parts(selection);
  outcome_.counts.cuts = loader_.take_cuts();
  return std::exchange(outcome_, {});
}

void BufferJoin::join_in_parts(const PageSelection& selection) {
  if (selection.sides[0].empty()) return;
  if (load(selection, memory_)) return join_loaded(selection);

  // A shorter time helps only while tracks are long, or a geodesic is.
  const bool long_tracks = tracks_.vertices.size() > 8 * tracks_.tracks.size();
  std::vector<PageSelection> parts;
  if (long_tracks) parts = halve_time(selection, work_.metric.schema);
  if (parts.empty()) parts = halve_space(selection, work_.query.places != nullptr);
  if (parts.empty() && load(selection, largest_buffer)) return join_loaded(selection);
  if (parts.empty()) throw Error(Error::Kind::limit, "one page's tracks do not fit in memory.");
  for (PageSelection& part : parts) {
    skip_lone_pages(work_.metric, part);
    join_in_parts(part);
  }
}

bool BufferJoin::load_page(int history, const Located& page) {
  check_stop(work_.context);
  const bool counts = !work_.query.rules.connects_all() &&
                      counted_.insert({history, page.file->number, page.entry.block.offset}).second;
  if (!loader_.add(history, page, counts ? std::optional(whole_time_) : std::nullopt)) return false;
  page_ends_.push_back(static_cast<std::uint32_t>(tracks_.tracks.size()));
  return true;
}

bool BufferJoin::load(const PageSelection& selection, std::uint64_t memory) {
  std::uint64_t points = 0;
  for (const auto& pages : selection.sides) {
    for (const Located& page : pages) points += page.entry.points * (page.entry.bridges() ? 2 : 1);
  }
  loader_.begin(selection.time, memory);
  tracks_.vertices.reserve(std::min(points + 64, memory / sizeof(Vertex)));
  page_ends_.clear();
  for (int side = 0; side < (selection.two_sided ? 2 : 1); ++side) {
    if (side == 1) tracks_.split = tracks_.tracks.size();
    // In a self join that is split, both sides are of the one history.
    const int history = side % static_cast<int>(work_.query.histories());
    const bool page_by_page =
        work_.query.method == Method::rtree || work_.query.method == Method::brute;
    for (const bool bridges : {true, false}) {
      for (const Located& page : selection.sides[side]) {
        if ((page_by_page || page.entry.bridges()) == bridges && !load_page(history, page))
          return false;
      }
      if (bridges && !page_by_page) loader_.follow_bridges();
    }
    loader_.end_side();
  }
  loader_.finish();
  return true;
}

void BufferJoin::join_loaded(const PageSelection& selection) {
  if (tracks_.tracks.empty()) return;
  outcome_.window = tracks_.time.length();
  if (work_.query.places != nullptr) {
    PlaceWalk walk(work_.metric, tracks_);
    sweepers_[0].meet_places(walk);
  } else if (work_.query.method == Method::brute) {
    sweepers_[0].try_all_pairs();
  } else if (work_.query.method == Method::rtree) {
    outcome_.counts.box_tests += join_trees(work_, selection, page_ends_, sweepers_[0]);
  } else {
    sweep();
  }
  for (Sweeper& sweeper : sweepers_) outcome_.counts += sweeper.finish();
  collector_.flush();
}

double BufferJoin::window_length() {
  if (work_.query.window) return *work_.query.window;
  if (work_.query.method == Method::sweep) return tracks_.step;
  if (work_.query.method == Method::layered) return tracks_.time.length();
  return chooser_.choose(work_, rounds_);
}

void BufferJoin::sweep() {
  windows_.cut(tracks_, window_count(tracks_, window_length()));
  const std::size_t count = windows_.ends.size();
  outcome_.window /= static_cast<double>(count);
  const std::size_t stretches = std::min(count, sweepers_.size());
  const std::uint64_t spare = std::min(
      (memory_ - std::min(memory_, loader_.bytes())) / sweepers_.size(), 2 * loader_.bytes());
  for_each_index(stretches, [&](std::size_t i) {
    sweepers_[i].sweep_windows(windows_, count * i / stretches, count * (i + 1) / stretches, spare);
  });
}

}  // namespace flyby
