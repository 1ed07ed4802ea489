#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <string_view>
#include <vector>

#include "motion/box.hpp"

namespace flyby::workloads {

/// The test curves of Tao, Faloutsos, Papadias and Liu. The first four follow a recurrence exactly.
enum class Curve { polynomial, sinusoid, circle, ellipse, spiral, peach, swirl, parabola };

inline constexpr std::array<std::string_view, 8> curve_names = {
    "polynomial", "sinusoid", "circle", "ellipse", "spiral", "peach", "swirl", "parabola"};

/// `time` is one of `steps`.
inline Position on_curve(Curve curve, double time, int steps) {
  const double angle = time * std::numbers::pi / 50;
  const double centred = angle - (steps - 1) * std::numbers::pi / 100;
  // The sinusoidal spiral r^p = cos(p theta).
  const auto polar = [](double p, double theta) -> Position {
    const double radius = std::pow(std::abs(std::cos(p * theta)), 1 / p);
    return {radius * std::cos(theta), radius * std::sin(theta)};
  };
  switch (curve) {
    case Curve::polynomial:
      return {10 * time, 10 * time + time * time / 2};
    case Curve::sinusoid:
      return {time, std::sin(angle)};
    case Curve::circle:
      return {std::cos(angle), std::sin(angle)};
    case Curve::ellipse:
      return {100 * std::cos(angle), 50 * std::sin(angle)};
    case Curve::spiral:
      return {10 * time / steps + std::cos(angle), 10 * time / steps + std::sin(angle)};
    case Curve::peach:
      return polar(0.5, centred);
    case Curve::swirl:
      return polar(0.1, centred);
    // It runs off to infinity at half a turn either way, so the steps cover two thirds of that.
    case Curve::parabola:
      return polar(-0.5, (2 * time / (steps - 1) - 1) * std::numbers::pi * 2 / 3);
  }
  return {};
}

/// One position for each step, scaled so that both axes span 10,000.
inline std::vector<Position> trace(Curve curve, int steps) {
  std::vector<Position> positions;
  Box box;
  for (int time = 0; time < steps; ++time) {
    box.include(positions.emplace_back(on_curve(curve, time, steps)));
  }
  for (Position& position : positions) {
    for (const int axis : {0, 1}) {
      position[axis] = 10'000 * (position[axis] - box.low[axis]) / (box.high[axis] - box.low[axis]);
    }
  }
  return positions;
}

}  // namespace flyby::workloads
