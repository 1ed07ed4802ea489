#pragma once

#include <functional>
#include <map>

#include "tests/join/scene.hpp"

namespace flyby::test {

/// A scene whose samples have attributes, and whose periodic box may be tilted or change.
struct RichScene : Scene {
  enum Column { kind, flag, radius, vx, image_x = vx + 3 };

  explicit RichScene(Draws& draws, std::size_t fewest = 2);

  /// With `draws`, in several loads and a tiny layout.
  std::vector<Source> load(Draws* draws = nullptr) const;
  std::map<std::string, std::vector<Fix>> objects(std::size_t side) const;

  // These share nothing with the join.
  PeriodicBox box_at(double time) const;
  /// The shortest image, by trying many.
  Position nearest(const Position& offset, double time) const;
  Position step(const Fix& from, const Fix& to) const;
  double speed(const Fix& from, const Fix& to) const;
  bool connects(const Fix& from, const Fix& to) const;

  struct State {
    Position position, velocity;
    const Fix* fix;  ///< The latest sample.
  };
  /// For Cartesian scenes. At a sample the step that starts there counts, or else the one before.
  std::optional<State> state_at(std::span<const Fix> fixes, double time, bool smooth = false) const;

  bool curved = false;  ///< Objects swing smoothly, and their velocities are true.
  std::vector<Attribute> attributes;
  std::vector<PeriodicBox> boxes;
};

/// A condition on one object as text, and as a function that the parser has never seen.
struct RandomCondition {
  /// Nothing is unknown. The speed is that of the step which the sample starts.
  using Test = std::function<std::optional<bool>(const Fix&, std::optional<double> speed)>;

  RandomCondition(const RichScene& scene, const std::string& prefix, Draws& draws, int depth = 2);

  std::string text;
  Test test;
};

}  // namespace flyby::test
