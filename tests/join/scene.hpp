#pragma once

#include "flyby/join.hpp"
#include "tests/support/histories.hpp"

namespace flyby::test {

/// Random tracks and a random question about them.
struct Scene {
  explicit Scene(Draws& draws);

  JoinOptions options() const;

  Schema schema;
  std::vector<std::vector<Fix>> sides;  ///< One or two, each in order of id and time.
  double start = 0;                     ///< Things happen in the 60 units of time from here.
  double unit = 1;                      ///< Objects move about this far in a unit of time.
  double within = 0;
  std::optional<double> vertical, from, to, max_gap, max_speed;
};

struct Row {
  std::string a, b;
  Encounter values;  ///< With no ids.

  /// Bit for bit.
  bool operator==(const Row& other) const;
};

std::ostream& operator<<(std::ostream& out, const Row& row);

/// How far apart two objects are at a time, by means that share nothing with the join.
struct Apart {
  double distance = 0;
  double height = 0;
};

/// Nothing if either does not exist then. Each list has one object's fixes.
std::optional<Apart> apart_at(const Scene& scene, std::span<const Fix> a, std::span<const Fix> b,
                              double time);

}  // namespace flyby::test
