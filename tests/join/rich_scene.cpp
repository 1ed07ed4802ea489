#include "tests/join/rich_scene.hpp"

#include <fmt/core.h>

#include <GeographicLib/Geodesic.hpp>
#include <algorithm>
#include <cmath>

#include "motion/vector.hpp"

namespace flyby::test {
namespace {

constexpr std::array<std::string_view, 4> flags = {"NO", "Pa", "it's", "007"};

Position sum_of(const PeriodicBox& box, const Position& images) {
  Position sum = {};
  for (int i = 0; i < 3; ++i) sum = along(sum, box.vectors[i], images[i]);
  return sum;
}

std::vector<PeriodicBox> random_boxes(const Scene& scene, Draws& draws) {
  std::vector<PeriodicBox> boxes;
  const bool tilted = !draws.one_in(3), changing = !tilted || !draws.one_in(3);
  const Position& sides = scene.schema.period;
  for (double time = 0; boxes.empty() || (changing && time < 62);
       time += draws.one_in(2) ? 1 : 2.5) {
    PeriodicBox& box = boxes.emplace_back(PeriodicBox{scene.start + time, scene.schema.period_low});
    for (int i = 0; i < 3; ++i) {
      box.vectors[i][i] = sides[i] * (changing ? draws.between(1, 1.05) : 1);
      for (int k = 0; k < i && tilted && sides[i] != 0; ++k)
        box.vectors[i][k] = sides[k] * draws.between(0.25, 0.3);
    }
  }
  return boxes;
}

}  // namespace

RichScene::RichScene(Draws& draws, std::size_t fewest)
    : Scene(draws, fewest), attributes{{"kind"}, {"Flag"}, {"r"}, {"vx"}, {"vy"}, {"vz"}} {
  if (schema.periodic() && !draws.one_in(3)) boxes = random_boxes(*this, draws);
  const bool images = schema.periodic() && draws.one_in(2);
  for (int axis = 0; axis < 3 && images; ++axis)
    attributes.push_back({std::string(image_attributes[axis])});
  curved = !schema.geographic() && draws.one_in(3);
  if (schema.periodic()) within = std::min(within, 2.0);
  for (std::vector<Fix>& fixes : sides) {
    std::vector<Value> values(attributes.size(), 0.0);
    std::array<Position, 3> swings = {};
    for (std::size_t i = 0; i < fixes.size(); ++i) {
      const bool first = i == 0 || fixes[i].id != fixes[i - 1].id;
      if (first || draws.one_in(6))
        values[kind] = draws.one_in(5) ? Value() : double(draws.below(3));
      if (first || draws.one_in(25))
        values[flag] = draws.one_in(8) ? Value() : flags[draws.below(4)];
      if (first || draws.one_in(15)) values[radius] = unit * double(draws.below(4)) / 4;
      for (int axis = 0; axis < schema.dimensions && curved; ++axis) {
        if (first)
          swings[axis] = {draws.between(1, 4), draws.between(0.1, 0.3), draws.between(0, 6)};
        const auto [size, pace, phase] = swings[axis];
        const double angle = pace * (fixes[i].time - start) + phase, side = schema.period[axis];
        const double place = size * std::sin(angle);
        fixes[i].position[axis] = side == 0 ? place : place - side * std::floor(place / side);
        values[vx + axis] = size * pace * std::cos(angle);
      }
      for (int axis = 0; axis < 3 && images && !first; ++axis) {
        const double side = schema.period[axis],
                     moved = fixes[i].position[axis] - fixes[i - 1].position[axis];
        if (side != 0)
          std::get<double>(values[image_x + axis]) += draws.one_in(40) - std::rint(moved / side);
      }
      fixes[i].attributes = values;
    }
  }
}

std::vector<Source> RichScene::load(Draws* draws) const {
  std::vector<Source> sources;
  for (const std::vector<Fix>& fixes : sides) {
    sources.push_back(draws == nullptr ? history_of(schema, {fixes}, {}, attributes, boxes)
                                       : history_of(schema, deal_into_loads(fixes, *draws),
                                                    tiny_layout(*draws), attributes, boxes));
  }
  return sources;
}

std::map<std::string, std::vector<Fix>> RichScene::objects(std::size_t side) const {
  std::map<std::string, std::vector<Fix>> all;
  for (const Fix& fix : sides[std::min(side, sides.size() - 1)]) all[fix.id].push_back(fix);
  return all;
}

PeriodicBox RichScene::box_at(double time) const {
  PeriodicBox box;
  for (int i = 0; i < 3; ++i) box.vectors[i][i] = schema.period[i];
  for (std::size_t k = 0; k < boxes.size() && (k == 0 || boxes[k].time <= time); ++k) {
    box = boxes[k];
    for (int i = 0; i < 3 && k + 1 < boxes.size(); ++i) {
      const double fraction = (time - box.time) / (boxes[k + 1].time - box.time);
      box.vectors[i] =
          along(box.vectors[i], minus(boxes[k + 1].vectors[i], box.vectors[i]), fraction);
    }
  }
  return box;
}

Position RichScene::nearest(const Position& offset, double time) const {
  if (!schema.periodic()) return offset;
  const PeriodicBox box = box_at(time);
  Position near = offset, best = offset;
  for (int i = 2; i >= 0; --i) {
    if (schema.period[i] != 0)
      near = along(near, box.vectors[i], -std::rint(near[i] / box.vectors[i][i]));
  }
  for (int i = 0; i < 27; ++i) {
    const Position image =
        along(near,
              sum_of(box, {i % 3 - 1.0, std::floor(i / 3.0) - 3 * std::floor(i / 9.0) - 1,
                           std::floor(i / 9.0) - 1}),
              1);
    if (dot(image, image) < dot(best, best)) best = image;
  }
  return best;
}

Position RichScene::step(const Fix& from, const Fix& to) const {
  const Position offset = minus(to.position, from.position);
  if (attributes.size() <= image_x) return nearest(offset, to.time);
  Position images = {};
  for (int i = 0; i < 3; ++i)
    images[i] = std::get<double>(to.attributes[image_x + i]) -
                std::get<double>(from.attributes[image_x + i]);
  return along(offset, sum_of(box_at(to.time), images), 1);
}

double RichScene::speed(const Fix& from, const Fix& to) const {
  double length = 0;
  if (schema.geographic()) {
    GeographicLib::Geodesic::WGS84().Inverse(from.position[1], from.position[0], to.position[1],
                                             to.position[0], length);
  } else {
    length = std::sqrt(dot(step(from, to), step(from, to)));
  }
  return length / (to.time - from.time);
}

bool RichScene::connects(const Fix& from, const Fix& to) const {
  return !to.starts_segment && to.time - from.time <= max_gap.value_or(INFINITY) &&
         speed(from, to) <= max_speed.value_or(INFINITY) &&
         !(vertical && std::isnan(from.position[2] + to.position[2]));
}

std::optional<RichScene::State> RichScene::state_at(std::span<const Fix> fixes, double time,
                                                    bool smooth) const {
  const auto next = std::ranges::upper_bound(fixes, time, {}, &Fix::time);
  if (next == fixes.begin() || time < from.value_or(time) || time > to.value_or(time))
    return std::nullopt;
  const Fix& latest = next[-1];
  if (next == fixes.end() || !connects(latest, *next)) {
    if (latest.time != time) return std::nullopt;
    if (next - 1 == fixes.begin() || !connects(next[-2], latest))
      return State{latest.position, {}, &latest};
    return State{latest.position, along({}, step(next[-2], latest), 1 / (time - next[-2].time)),
                 &latest};
  }
  const double duration = next->time - latest.time, f = (time - latest.time) / duration;
  const Position move = step(latest, *next);
  State state = {along(latest.position, move, smooth ? f * f * (3 - 2 * f) : f),
                 along({}, move, 1 / duration), &latest};
  for (int axis = 0; axis < 3 && smooth; ++axis) {
    state.position[axis] +=
        duration * (f * f * f - 2 * f * f + f) * std::get<double>(latest.attributes[vx + axis]) +
        duration * (f * f * f - f * f) * std::get<double>(next->attributes[vx + axis]);
  }
  return state;
}

RandomCondition::RandomCondition(const RichScene& scene, const std::string& prefix, Draws& draws,
                                 int depth) {
  using Answer = std::optional<bool>;
  if (depth > 0 && draws.one_in(4)) {
    const RandomCondition inner(scene, prefix, draws, depth - 1);
    text = "not " + inner.text;
    test = [=](const Fix& fix, auto speed) {
      return inner.test(fix, speed) ? Answer(!*inner.test(fix, speed)) : Answer();
    };
    return;
  }
  if (depth > 0 && draws.one_in(2)) {
    const RandomCondition left(scene, prefix, draws, depth - 1),
        right(scene, prefix, draws, depth - 1);
    const bool any = !draws.one_in(3);
    text = fmt::format("({} {} {})", left.text, any ? "OR" : "and", right.text);
    test = [=](const Fix& fix, auto speed) {
      const Answer a = left.test(fix, speed), b = right.test(fix, speed);
      return a == any || b == any ? Answer(any) : a && b ? Answer(!any) : Answer();
    };
    return;
  }
  const auto of = [&]<class Type>(RichScene::Column column, std::string words,
                                  std::function<bool(Type)> holds) {
    text = std::move(words);
    test = [=](const Fix& fix, auto) {
      const Type* value = std::get_if<Type>(&fix.attributes[column]);
      return value != nullptr ? Answer(holds(*value)) : Answer();
    };
  };
  using OfNumber = std::function<bool(double)>;
  using OfText = std::function<bool(std::string_view)>;
  const auto k = static_cast<double>(draws.below(3));
  const double fast = scene.unit * draws.between(0.5, 2),
               middle = scene.sides[0][0].position[0] + 1e-6;
  switch (draws.below(10)) {
    case 0:
      of(RichScene::kind, fmt::format("{}kind <> {}.0", prefix, k),
         OfNumber([=](double x) { return x != k; }));
      break;
    case 1:
      of(RichScene::kind, fmt::format("{}KIND between {} and 1", prefix, k - 1),
         OfNumber([=](double x) { return k - 1 <= x && x <= 1; }));
      break;
    case 2:
      of(RichScene::kind, prefix + "\"kind\"", OfNumber([](double x) { return x != 0; }));
      break;
    case 3:
      of(RichScene::flag, prefix + "flag not in ('it''s', 7)",
         OfText([](auto x) { return x != "it's"; }));
      break;
    case 4:
      of(RichScene::flag, prefix + "flag like '%_A'", OfText([](auto x) { return x == "Pa"; }));
      break;
    case 5:
      text = prefix + "kind is not null";
      test = [](const Fix& fix, auto) { return fix.attributes[RichScene::kind].index() != 0; };
      break;
    case 6:
      text = fmt::format("{} > {}speed", fast, prefix);
      test = [=](const Fix&, std::optional<double> speed) {
        return speed ? Answer(*speed < fast) : Answer();
      };
      break;
    case 7:
      text = prefix + "speed is null";
      test = [](const Fix&, std::optional<double> speed) { return !speed; };
      break;
    case 8:
      text = fmt::format("{}{} >= {}", prefix, scene.schema.geographic() ? "lon" : "x", middle);
      test = [=](const Fix& fix, auto) { return fix.position[0] >= middle; };
      break;
    default:
      text = prefix + "id != 1";
      test = [](const Fix& fix, auto) { return fix.id != "1"; };
  }
}

}  // namespace flyby::test
