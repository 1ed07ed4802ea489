#pragma once

#include <string_view>

#include "flyby/link.hpp"

namespace flyby {

/// Converts the options of a link to the units of its search, which on a sphere are degrees, and
/// for calendar times seconds. Failures throw Error::Kind::usage and name `option`.
class LinkUnits {
 public:
  explicit LinkUnits(const Detections& detections);

  bool on_sphere() const { return sky_ || schema_.geographic(); }

  /// One unit of a Tolerance.
  double length() const;

  /// A length over time to the power `order`.
  double bound(const LinkBound& bound, int order, std::string_view option) const;

  /// In ticks, as to_ticks() gives them.
  double instant(const Time& time, std::string_view option) const;
  double duration(const Duration& duration, std::string_view option) const;

 private:
  double unit_value(std::string_view unit, int order, std::string_view option) const;

  Schema schema_;
  bool sky_;
};

/// Coordinates, times and bounds up to this size cannot overflow in the search.
inline constexpr double largest_link_number = 1e100;

}  // namespace flyby
