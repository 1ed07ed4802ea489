#pragma once

#include "flyby/join.hpp"
#include "tests/support/histories.hpp"

namespace flyby::test {

/// Random tracks and a random question about them.
struct Scene {
  /// A side has `fewest` objects, or up to nine more.
  explicit Scene(Draws& draws, std::size_t fewest = 2);

  JoinOptions options() const;

  Schema schema;
  std::vector<std::vector<Fix>> sides;  ///< One or two, each in order of id and time.
  double start = 0;                     ///< Things happen in the 60 units of time from here.
  double unit = 1;                      ///< Objects move about this far in a unit of time.
  double within = 0;
  std::optional<double> vertical, from, to, max_gap, max_speed;
};

/// FLYBY_LONG_TESTS runs a hundred times as many.
std::uint64_t rounds(std::uint64_t usual);

struct Row {
  std::string a, b;
  Encounter values;  ///< With no ids and no attributes.
  std::string text;  ///< Every field but `start` and `end`, with all its digits.

  bool operator==(const Row& other) const;
};

std::ostream& operator<<(std::ostream& out, const Row& row);

struct Tuning {
  unsigned threads = 1;
  std::uint64_t buffer_samples = UINT64_MAX, buffer_bytes = UINT64_MAX;
};

/// Joins one source with itself, or two.
std::vector<Row> run(const std::vector<Source>& sides, const JoinOptions& options,
                     const Tuning& tuning = {});

/// Runs a join by each algorithm, with random windows, buffers and threads.
void expect_of_every_algorithm(const std::vector<Source>& sides, JoinOptions options,
                               const std::vector<Row>& expected, Draws& draws);

/// How far apart two objects are at a time, by means that share nothing with the join.
struct Apart {
  double distance = 0;
  double height = 0;
};

/// Nothing if either does not exist then. Each list has one object's fixes.
std::optional<Apart> apart_at(const Scene& scene, std::span<const Fix> a, std::span<const Fix> b,
                              double time);

}  // namespace flyby::test
