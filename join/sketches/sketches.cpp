#include "join/sketches/sketches.hpp"

namespace flyby {
namespace {

constexpr std::uint32_t ring_size = 1024;
/// A sketch this old may be drawn over before its pairs are tested.
constexpr std::uint32_t oldest = ring_size - 2 * most_sketch_pairs;

}  // namespace

void Sketches::begin(const TrackBoxes& boxes) {
  boxes_ = &boxes;
  usable_.reset();
}

bool Sketches::prepare() {
  if (!suit(metric_.query)) return false;
  uses_.resize(boxes_->boxes.size());
  std::fill(uses_.begin(), uses_.end(), Use{});
  seen_ = drawn_ = ring_size;
  if (!knots_.cut(metric_, tracks_, boxes_->window)) return false;
  const std::size_t blocks = (knots_.sections - 1) / Sketch::Block::sections + 1;
  if (blocks_.size() == ring_size * blocks) return true;
  blocks_.resize(ring_size * blocks);
  ring_.resize(ring_size);
  for (std::size_t i = 0; i < ring_size; ++i) ring_[i] = {&blocks_[i * blocks]};
  return true;
}

/// Whether the pairs would need fewer new sketches than they are.
bool Sketches::crowded(std::span<const IndexPair> pairs) {
  const std::uint32_t before = seen_;
  std::uint32_t seen = seen_;
  for (const auto [a, b] : pairs) {
    for (const std::uint32_t box : {a, b}) {
      const std::uint32_t age = seen - uses_[box].seen, fresh = age >= oldest;
      uses_[box].seen += age & -fresh;
      seen += fresh;
    }
  }
  seen_ = seen;
  return seen - before < pairs.size();
}

void Sketches::test(std::span<const IndexPair> pairs, LargeArray<Lead>& leads) {
  const SketchFrame frame = {metric_, tracks_, *boxes_, knots_};
  std::array<Sketch*, 2 * most_sketch_pairs + 1> missing;
  std::array<SketchPair, most_sketch_pairs> sketches;
  const std::uint32_t before = drawn_;
  std::uint32_t drawn = before;
  const auto sketch_of = [&](std::uint32_t box) {
    std::uint32_t& when = uses_[box].drawn;
    const std::uint32_t age = drawn - when, gone = age >= oldest;
    when += age & -gone;
    Sketch* const sketch = missing[drawn - before] = &ring_[when % ring_size];
    sketch->box = box;
    drawn += gone;
    return sketch;
  };
  for (std::size_t i = 0; i < pairs.size(); ++i)
    sketches[i] = {sketch_of(pairs[i].a), sketch_of(pairs[i].b)};
  drawn_ = drawn;
  draw_sketches(frame, std::span(missing).first(drawn - before));
  test_sketches(frame, std::span(sketches).first(pairs.size()), leads);
}

bool Sketches::narrow(std::span<const IndexPair> pairs, LargeArray<Lead>& leads) {
  leads.clear();
  if (pairs.empty()) return false;
  if (!usable_) usable_ = prepare();
  if (!*usable_ || !crowded(pairs)) {
    for (const IndexPair pair : pairs) leads.push_back({pair});
    return false;
  }
  for (std::size_t first = 0; first < pairs.size(); first += most_sketch_pairs)
    test(pairs.subspan(first, std::min(most_sketch_pairs, pairs.size() - first)), leads);
  return true;
}

}  // namespace flyby
