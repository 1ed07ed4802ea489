#include "join/link/grid.hpp"

#include <algorithm>
#include <numeric>

namespace flyby::linking {
namespace {

// With this many detections in the cell of an average one, a look-up costs as much as in a tree.
constexpr std::uint64_t most_cellmates = 32;
constexpr std::uint64_t most_prefetched = 1500;

}  // namespace

std::optional<Grid> Grid::of(std::span<const Sighting> sightings, int dimensions) {
  Grid grid;
  grid.lattice_ = Lattice(sightings, dimensions, sightings.size());
  LargeArray<std::uint32_t>& starts = grid.starts_;
  starts.resize(grid.lattice_.size() + 1);
  std::ranges::fill(starts, 0);

  LargeArray<std::uint32_t> cells;
  cells.resize(sightings.size());
  Box radii;
  std::uint64_t pairs = 0;
  for (std::size_t place = 0; place < sightings.size(); ++place) {
    const Lattice::Cell cell = grid.lattice_.cell_at<3>(sightings[place].centre);
    cells[place] = static_cast<std::uint32_t>(grid.lattice_.number(cell));
    pairs += starts[cells[place]]++;
    radii.include(sightings[place].radius);
  }
  if (2 * pairs > most_cellmates * sightings.size()) return std::nullopt;
  if (radii.longest_side() > grid.lattice_.side()) return std::nullopt;
  grid.radius_ = radii.high;

  // Each cell fills from its end, which leaves its start behind.
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  grid.sightings_.resize(sightings.size());
  for (std::size_t place = 0; place < sightings.size(); ++place) {
    grid.sightings_[--starts[cells[place]]] = sightings[place];
  }
  return grid;
}

void Grid::prefetch(const Box& box) const {
  TestCounts size;
  for_each_run<3>(box, size, [&](std::span<const Sighting> run) {
    if (size.gate > most_prefetched) return;
    for (const Sighting& sighting : run) fetch_ahead(sighting);
  });
}

}  // namespace flyby::linking
