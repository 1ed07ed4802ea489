#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>

namespace flyby::workloads {

/// The standard fixes its engines' output but not its distributions', so these are spelt out.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low, double high) {
    return low + (high - low) * (static_cast<double>(engine_() >> 11) * 0x1p-53);
  }

  /// Both ends included.
  int whole(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }

  double normal(double deviation) {
    const double radius = std::sqrt(-2 * std::log(1 - uniform(0, 1)));
    return deviation * radius * std::cos(uniform(0, 2 * std::numbers::pi));
  }

 private:
  std::mt19937_64 engine_;
};

/// The double nearest to a whole number of 1 / `scale`, as a file of decimals would give.
inline double rounded(double value, double scale) {
  constexpr double no_fraction = 0x1.8p52;  // Adding it rounds without a call into libm.
  return (value * scale + no_fraction - no_fraction) / scale;
}

}  // namespace flyby::workloads
