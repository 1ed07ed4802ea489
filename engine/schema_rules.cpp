#include "engine/schema_rules.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "flyby/error.hpp"
#include "storage/files/short_text.hpp"

namespace flyby {

std::string describe(const Schema& schema) {
  std::string text =
      schema.geographic() ? "geographic" : fmt::format("Cartesian in {}D", schema.dimensions);
  for (int axis = 0; axis < schema.dimensions && schema.periodic(); ++axis) {
    text += fmt::format("{}{}", axis == 0 ? " in a periodic box of " : " x ", schema.period[axis]);
  }
  return text + (schema.calendar() ? ", with calendar time" : ", with plain numbers for time");
}

bool compatible(const Schema& a, const Schema& b) {
  return a.frame == b.frame && a.time == b.time && a.period == b.period &&
         (a.geographic() || a.dimensions == b.dimensions);
}

bool compatible_but_for_box(const Schema& a, Schema b) {
  for (int axis = 0; axis < 3; ++axis) {
    if (a.period[axis] > 0 && b.period[axis] > 0) b.period[axis] = a.period[axis];
  }
  return compatible(a, b);
}

void check_schema(const Schema& schema) {
  const auto require = [](bool condition, const char* message) {
    if (!condition) throw Error(Error::Kind::usage, message);
  };
  require(schema.dimensions >= (schema.geographic() ? 2 : 1) && schema.dimensions <= 3,
          "a relation has 1 to 3 dimensions, or 2 to 3 when it is geographic.");
  require(!schema.geographic() || !schema.periodic(), "a geographic relation cannot be periodic.");
  for (int axis = 0; axis < 3; ++axis) {
    const double side = schema.period[axis];
    require(side >= 0 && side <= largest_number && (axis < schema.dimensions || side == 0) &&
                std::abs(schema.period_low[axis]) <= largest_number,
            "a periodic box has one finite side for each axis, which is 0 if the axis is open.");
  }
}

const char* fault_of(const Sample& sample, const Schema& schema) {
  if (sample.id.empty()) return "the id is empty";
  if (sample.id.size() > max_id_bytes) return "the id is longer than 255 bytes";
  if (has_zero_byte(sample.id)) return "the id holds a zero byte";
  const auto usable = [](double value) { return std::abs(value) <= largest_number; };
  if (!usable(sample.time)) return "the time is not a number up to 1e70";
  if (schema.calendar() &&
      (sample.time < earliest_calendar_time || sample.time >= latest_calendar_time)) {
    return "the time is outside the years 1700 to 2239";
  }
  const auto [x, y, z] = sample.position;
  if (schema.geographic() && !(x >= -180 && x <= 360 && std::abs(y) <= 90)) {
    return "the longitude is outside -180 to 360, or the latitude outside -90 to 90";
  }
  if (!usable(x) || (schema.dimensions >= 2 && !usable(y)) ||
      (schema.dimensions == 3 && !usable(z) && !(schema.geographic() && std::isnan(z)))) {
    return "a coordinate is not a number up to 1e70";
  }
  return nullptr;
}

const char* fault_of(const PeriodicBox& box, const Schema& schema) {
  if (!schema.periodic()) return "the schema has no periodic axis";
  if (const char* fault = fault_of(Sample{"box", box.time, box.origin}, schema)) return fault;
  // Each edge has to leave the space that those before it span.
  std::array<Position, 3> across = {};
  for (int axis = 0; axis < 3; ++axis) {
    Position edge = box.vectors[axis];
    for (int i = 0; i < 3; ++i) {
      if (!(std::abs(edge[i]) <= largest_number)) return "an edge is not a number up to 1e70";
      if (edge[i] != 0 && (schema.period[axis] == 0 || i >= schema.dimensions)) {
        return "an edge lies along an axis that is open or absent";
      }
    }
    if (schema.period[axis] == 0) continue;
    const double length = std::hypot(edge[0], edge[1], edge[2]);
    for (const Position& unit : across) {
      const double along = edge[0] * unit[0] + edge[1] * unit[1] + edge[2] * unit[2];
      for (int i = 0; i < 3; ++i) edge[i] -= along * unit[i];
    }
    const double width = std::hypot(edge[0], edge[1], edge[2]);
    if (!(width > 1e-9 * length)) return "it is flat";
    for (int i = 0; i < 3; ++i) across[axis][i] = edge[i] / width;
  }
  return nullptr;
}

}  // namespace flyby
