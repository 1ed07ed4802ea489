#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "tools/workloads/random.hpp"
#include "tools/workloads/workload.hpp"

namespace flyby::workloads {

/// Samples two clouds of bodies at every tick. A Body is made from (Random&, side), where side is
/// 1 for p and -1 for q. Its advance(tick, ticks) is called for each tick in turn, and returns its
/// position then.
template <class Body>
class Clouds final : public Workload {
 public:
  explicit Clouds(const CloudOptions& options) : ticks_(static_cast<double>(options.ticks)) {
    if (options.part != Part::q) add_cloud('p', 1, options.objects, options.seed * 2);
    if (options.part != Part::p) add_cloud('q', -1, options.objects, options.seed * 2 + 1);
  }

  Schema schema() const override { return {.dimensions = 3}; }
  double progress() const override { return tick_ / ticks_; }

  std::span<const Sample> next() override {
    std::size_t count = 0;
    for (; count < batch_.size() && tick_ < ticks_ && !bodies_.empty(); ++count) {
      const auto [x, y, z] = bodies_[body_].advance(tick_, ticks_);
      batch_[count] = {ids_[body_], tick_, {rounded(x, 1e3), rounded(y, 1e3), rounded(z, 1e3)}};
      if (++body_ == bodies_.size()) {
        body_ = 0;
        tick_ += 1;
      }
    }
    return {batch_.data(), count};
  }

 private:
  void add_cloud(char letter, double side, std::int64_t objects, std::uint64_t seed) {
    Random random(seed);
    for (std::int64_t i = 0; i < objects; ++i) {
      ids_.push_back(letter + std::to_string(i));
      bodies_.emplace_back(random, side);
    }
  }

  std::vector<std::string> ids_;
  std::vector<Body> bodies_;
  std::vector<Sample> batch_ = std::vector<Sample>(4096);
  double ticks_;
  double tick_ = 0;
  std::size_t body_ = 0;
};

}  // namespace flyby::workloads
