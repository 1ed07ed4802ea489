#include "join/buffers/page_selection.hpp"

#include <numeric>

#include "index/places/place_index.hpp"
#include "join/boxes/box_join.hpp"
#include "motion/tiling.hpp"

namespace flyby {

bool matters(const Metric& metric, const PageEntry& entry, Interval time) {
  const JoinQuery& query = metric.query;
  if (entry.time.to <= time.from ||
      (entry.time.from >= metric.covering(time).to && entry.first_owned > time.to) ||
      !query.selections[0]->may_connect(entry, metric.schema.time)) {
    return false;
  }
  if (query.smooth) return true;
  return (query.inside == nullptr || query.inside->may_reach(entry.box)) &&
         (query.outside == nullptr || !query.outside->surely_within(entry.box)) &&
         (query.places == nullptr || query.look_ahead || query.places->may_reach(entry.box));
}

std::size_t append_page_box(const Metric& metric, const PageEntry& entry, const Quad& origin,
                            LargeArray<FloatBox>& boxes) {
  const double more = metric.trusts_page_boxes ? metric.query.largest_radius.value_or(0) : infinity;
  const auto& [low, high] = entry.box;
  const Position period = metric.trusts_page_boxes ? metric.schema.period : Position{};
  return append_box({low[0], low[1], low[2], entry.time.from},
                    {high[0], high[1], high[2], entry.time.to},
                    {metric.margin[0] + more, metric.margin[1] + more,
                     metric.margin[metric.flat() ? 3 : 2] + more, 0},
                    origin, {period[0], period[1], period[2], 0}, boxes);
}

PageSelection select_pages(const Metric& metric, Interval time) {
  const JoinQuery& query = metric.query;
  PageSelection selection = {.time = time, .two_sided = query.histories() == 2};
  for (std::size_t side = 0; side < query.histories(); ++side) {
    std::vector<Located>& pages = selection.sides[side];
    query.sides[side]->search([&](const PageEntry& entry) { return matters(metric, entry, time); },
                              [&](const Located& page) { pages.push_back(page); });
    std::ranges::sort(pages, {}, [](const Located& page) {
      return std::pair(page.file->number, page.entry.block.offset);
    });
  }
  return selection;
}

void skip_lone_pages(const Metric& metric, PageSelection& selection) {
  for (std::vector<Located>& pages : selection.sides) {
    std::erase_if(
        pages, [&](const Located& page) { return !matters(metric, page.entry, selection.time); });
  }
  if (!selection.two_sided) return;

  LargeArray<FloatBox> boxes;
  std::vector<std::uint32_t> owners;
  std::uint32_t count = 0;
  std::size_t split = 0;
  for (const std::vector<Located>& pages : selection.sides) {
    split = boxes.size();
    for (const Located& page : pages) {
      const Quad origin = {0, 0, 0, selection.time.from};
      owners.insert(owners.end(), append_page_box(metric, page.entry, origin, boxes), count++);
    }
  }
  std::vector<char> near(count);
  BoxJoin().run(boxes.span(), split, [&](std::span<const IndexPair> pairs) {
    for (const auto [a, b] : pairs) {
      if (boxes[a].overlaps(boxes[b])) near[owners[a]] = near[owners[b]] = 1;
    }
  });
  auto flag = near.begin();
  for (std::vector<Located>& pages : selection.sides) {
    auto kept = pages.begin();
    for (const Located& page : pages) {
      if (*flag++ != 0) *kept++ = page;
    }
    pages.erase(kept, pages.end());
  }
}

std::vector<PageSelection> halve_time(const PageSelection& selection, const Schema& schema) {
  const auto [from, to] = selection.time;
  const double middle = schema.calendar() ? std::floor(from / 2 + to / 2) : std::midpoint(from, to);
  if (middle <= from || middle >= to) return {};
  std::vector<PageSelection> halves(2, selection);
  halves[0].time.to = halves[1].time.from = middle;
  return halves;
}

std::vector<PageSelection> halve_space(const PageSelection& selection, bool each_alone) {
  const int side = selection.sides[1].size() > selection.sides[0].size() ? 1 : 0;
  const std::vector<Located>& pages = selection.sides[side];
  if (pages.size() < 2) return {};
  std::vector<Position> centres;
  for (const Located& page : pages) centres.push_back(page.entry.box.centre());
  const std::size_t half = (pages.size() + 1) / 2;
  std::vector<std::uint32_t> order = tile_order(centres, half);

  std::vector<PageSelection> parts(2, {.time = selection.time, .two_sided = selection.two_sided});
  for (std::size_t i = 0; i < order.size(); ++i) {
    parts[i / half].sides[side].push_back(pages[order[i]]);
  }
  for (PageSelection& part : parts) part.sides[1 - side] = selection.sides[1 - side];
  if (!selection.two_sided && !each_alone) {
    parts.push_back({selection.time, {parts[0].sides[0], parts[1].sides[0]}, true});
  }
  return parts;
}

}  // namespace flyby
