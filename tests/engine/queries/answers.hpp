#pragma once

#include <random>
#include <string>
#include <vector>

#include "flyby/motion.hpp"
#include "flyby/query.hpp"

namespace flyby::test {

/// A result of any query: its id, then its numbers in the order of the columns.
struct Answer {
  std::string id;
  std::vector<double> values;

  bool operator==(const Answer&) const = default;
  friend std::ostream& operator<<(std::ostream& out, const Answer& answer) {
    out << answer.id;
    for (const double value : answer.values) out << ',' << value;
    return out;
  }
};

using Answers = std::vector<Answer>;

inline Answer answer_of(std::string_view id, double first, std::span<const double> rest) {
  Answer answer{std::string(id), {first}};
  answer.values.insert(answer.values.end(), rest.begin(), rest.end());
  return answer;
}

inline Answers ask(const Source& source, const RangeOptions& options) {
  Answers rows;
  range(source, options, [&](const Stay& s) {
    rows.push_back(answer_of(s.id, s.enter, {&s.exit, 1}));
  });
  return rows;
}

inline Answers ask(const Source& source, const NearestOptions& options) {
  Answers rows;
  nearest(source, options,
          [&](const Neighbour& n) { rows.push_back(answer_of(n.id, n.distance, n.position)); });
  return rows;
}

inline Answers ask(const Source& source, const LocateOptions& options) {
  Answers rows;
  locate(source, options,
         [&](const Location& l) { rows.push_back(answer_of(l.id, l.time, l.position)); });
  return rows;
}

inline Answers ask(const Source& source, const SelectOptions& options) {
  Answers rows;
  select_motions(source, options,
                 [&](const Motion& m) { rows.push_back(answer_of(m.id, m.time, m.parameters)); });
  return rows;
}

template <class Options>
Answers ask(const Source& source, Options options, Index index) {
  options.index = index;
  return ask(source, options);
}

/// Whether one of an object's stays holds a time.
inline bool stays_at(const Answers& stays, const std::string& id, double time) {
  for (const Answer& stay : stays) {
    if (stay.id == id && stay.values[0] <= time && time <= stay.values[1]) return true;
  }
  return false;
}

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  int below(int count) { return static_cast<int>(engine_() % static_cast<unsigned>(count)); }

 private:
  std::mt19937_64 engine_;
};

}  // namespace flyby::test
