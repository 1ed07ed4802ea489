#pragma once

#include <optional>
#include <vector>

#include "engine/report/fields.hpp"
#include "engine/report/track_set.hpp"
#include "flyby/join.hpp"

namespace flyby::report {

/// A join's sources and options, in the sources' units.
struct Question {
  /// Throws Error::Kind::usage.
  Question(std::vector<Source> sources, const JoinOptions& options);

  TrackRules track_rules() const;
  Interval ticks() const;
  /// `drawn` are the sources as histories, which give the range of time.
  void write(std::span<const Source> drawn, Fields& fields) const;

  std::vector<Source> sources;
  Schema schema;
  bool pairs = false;
  double within = 0;
  std::optional<double> vertical, from, to, max_gap, max_speed, merge_gap, min_duration;
};

}  // namespace flyby::report
