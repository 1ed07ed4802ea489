#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "flyby/sample.hpp"

namespace flyby::workloads {

/// A seeded stream of samples in time order. Its memory grows with the objects alone.
class Workload {
 public:
  virtual ~Workload() = default;

  virtual Schema schema() const = 0;
  /// Some more samples, or none at the end. Valid until the following call.
  virtual std::span<const Sample> next() = 0;
  virtual double progress() const = 0;
};

/// A cloud is the same whether it is made alone or with the other.
enum class Part { p, q, both };

/// Two clouds in three dimensions, with ids p0, p1, ... and q0, q1, ..., sampled at times 0, 1, ...
struct CloudOptions {
  std::int64_t objects = 0;  ///< In each.
  std::int64_t ticks = 0;
  Part part = Part::both;
  std::uint64_t seed = 1;
};

/// Galaxies whose stars orbit their centres, and which pass through each other halfway.
std::unique_ptr<Workload> collision(const CloudOptions& options);

/// Gases that pistons compress, and then drive into one chamber from opposite sides.
std::unique_ptr<Workload> injection(const CloudOptions& options);

struct HarbourOptions {
  std::int64_t ships = 0;
  double seconds = 0;
  std::uint64_t seed = 1;
};

/// Ships that lie in basins and follow lanes between them, reporting 2 to 180 s apart.
/// The harbour grows with their number, so its density stays the same.
std::unique_ptr<Workload> harbour(const HarbourOptions& options);

}  // namespace flyby::workloads
