#include "join/sweep/window_boxer.hpp"

#include "join/boxes/box_reach.hpp"

namespace flyby {
namespace {

constexpr std::size_t tracks_at_once = TrackBoxes::tracks_ahead, most_windows = 16;
constexpr std::size_t bytes_per_box = sizeof(FloatBox) + sizeof(Tube) + sizeof(Span);

}  // namespace

std::size_t WindowBoxer::follow(std::span<Active> actives, std::span<const double> edges,
                                TrackBoxes* boxes) {
  std::size_t kept = 0;
  for (std::size_t first = 0; first < actives.size(); first += tracks_at_once) {
    std::span<Active> some =
        actives.subspan(first, std::min(tracks_at_once, actives.size() - first));
    for (std::size_t i = 0; i + 1 < edges.size() && !some.empty(); ++i)
      some =
          some.first(boxes[i].add_without_images(metric_, tracks_, some, {edges[i], edges[i + 1]}));
    for (const Active& active : some) actives[kept++] = active;
  }
  return kept;
}

void WindowBoxer::box_side(int side, const Windows& windows, std::size_t first, std::size_t end) {
  LargeArray<Active>& actives = actives_[side];
  std::size_t done = 0;
  for (std::size_t window = first, next = arrived_; window < end; ++window) {
    for (; next < windows.ends[window]; ++next) {
      const std::uint32_t track = windows.arrivals[next];
      if ((track >= tracks_.split) == side && tracks_.tracks[track].time.to > windows.edges[window])
        actives.push_back(activate(tracks_, track));
    }
    done +=
        follow(actives.span().subspan(done),
               std::span(windows.edges).subspan(window, end - window + 1), &boxes_[window - first]);
    actives.resize(done);
    add_ghosts(metric_, tracks_, boxes_[window - first]);
  }
}

void WindowBoxer::run(const Windows& windows, std::size_t first, std::size_t end,
                      std::uint64_t memory, const Visit& visit) {
  // Every track may have a box in every window, and an array may be twice its size.
  const std::size_t affordable = 1 + memory / (2 * bytes_per_box * tracks_.tracks.size());
  const std::size_t together = std::min({affordable, most_windows, end - first});
  boxes_.resize(std::min(std::max(boxes_.size(), together), affordable));
  splits_.assign(together, SIZE_MAX);
  for (auto& actives : actives_) actives.clear();
  for (arrived_ = 0; first < end; first += together) {
    const std::size_t count = std::min(together, end - first);
    for (TrackBoxes& boxes : boxes_) boxes.clear();
    box_side(0, windows, first, first + count);
    if (tracks_.two_sided()) {
      for (std::size_t i = 0; i < count; ++i) splits_[i] = boxes_[i].boxes.size();
      box_side(1, windows, first, first + count);
    }
    arrived_ = windows.ends[first + count - 1];
    for (std::size_t i = 0; i < count; ++i) visit(boxes_[i], splits_[i]);
  }
}

}  // namespace flyby
