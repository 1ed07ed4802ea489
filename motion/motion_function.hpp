#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "motion/polynomial.hpp"
#include "motion/region.hpp"

namespace flyby {

/// What the motion functions of one table share. Each is linear in its parameters, so a box of
/// parameters maps to a box of positions at any time.
struct Family {
  enum class Kind : std::uint64_t { linear, polynomial, harmonic, custom };

  Kind kind = Kind::linear;
  std::uint32_t dimensions = 0;
  std::uint32_t terms = 0;  ///< Parameters for each axis.
  double omega = 0;

  std::size_t parameters() const { return std::size_t{dimensions} * terms; }
  /// Whether each function counts from a time of its own.
  bool timed() const { return kind == Kind::linear || kind == Kind::polynomial; }
  bool operator==(const Family&) const = default;
};

/// One object's motion.
struct Function {
  std::string_view id;
  double time = 0;
  Coefficients parameters;  ///< One axis after another. Empty marks a deleted object.

  bool deleted() const { return parameters.empty(); }
};

using FunctionSink = std::function<void(const Function&)>;

/// An index holds each function as a point: its parameters, re-expanded around one time.
struct Expansion {
  double time = 0;
  /// Harmonic motion takes the basis 1, cos - 1, sin, whose first parameter is the position at
  /// `time`. That is tighter near the time, and looser far from it.
  std::uint64_t local = 0;
};

/// The mathematics of a family. Use one for each thread.
class Kinematics {
 public:
  using Basis = std::function<void(double time, std::span<double> values)>;

  /// `basis` is for a custom family, of which only instants can be asked.
  explicit Kinematics(const Family& family, Basis basis = {});

  const Family& family() const { return family_; }

  /// Valid until the next call.
  std::span<const double> position(const Function& function, double time) const;
  Intervals stays(const Function& function, const Region& region, Interval time) const;
  /// No acceleration within `time` is larger.
  double peak_acceleration(const Function& function, Interval time) const;

  /// The function's point, widened to cover the rounding of this and of position().
  void expand(const Function& function, const Expansion& expansion, std::span<Interval> box) const;
  /// Where the functions of a box can be within `time`. Valid until the next call.
  Extent extent(std::span<const Interval> box, const Expansion& expansion, Interval time) const;
  bool may_visit(std::span<const Interval> box, const Expansion& expansion, const Region& region,
                 Interval time, int halvings = 5) const;

  /// How far one unit of each term moves an object, on average over `time`.
  std::vector<double> effects(const Expansion& expansion, Interval time) const;

 private:
  /// Of a harmonic or custom family.
  std::span<const double> basis_at(double time) const;

  Family family_;
  Basis basis_;
  mutable std::optional<double> basis_time_;
  mutable std::vector<double> basis_values_, position_, shifted_, sizes_;
  mutable std::vector<Interval> extent_;
};

}  // namespace flyby
