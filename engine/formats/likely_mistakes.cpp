#include "engine/formats/likely_mistakes.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "engine/formats/text.hpp"
#include "motion/context.hpp"

namespace flyby {

void warn_of_likely_mistakes(std::span<const Sample> samples, const Header& header,
                             const SampleColumns& columns, TimeKind time,
                             const LoadOptions& options, const Context& context) {
  if (samples.empty() || columns.axes.size() < 2) return;
  const auto share = [&](const std::function<bool(double, double, double)>& test) {
    const auto count = std::ranges::count_if(samples, [&](const Sample& sample) {
      return test(sample.position[0], sample.position[1], sample.position[2]);
    });
    return static_cast<double>(count) / static_cast<double>(samples.size());
  };
  const auto say = [&](const std::string& what) { warn(context, header.source() + ": " + what); };
  const auto name = [&](std::size_t axis) { return header.names()[columns.axes[axis]]; };
  const auto is_named = [&](std::size_t axis, std::string_view usual) {
    return Header("", {name(axis)}).has(usual);
  };
  const bool many = samples.size() >= 20;

  if (columns.frame == Frame::cartesian) {
    const Position& first = samples.front().position;
    const bool like_degrees = many && time == TimeKind::calendar && std::abs(first[1]) > 5 &&
                              share([&](double x, double y, double) {
                                return std::abs(x) <= 180 && std::abs(y) <= 90 &&
                                       std::hypot(x - first[0], y - first[1]) < 2;
                              }) == 1;
    if (is_named(0, usual_lon) || is_named(1, usual_lat) || like_degrees) {
      say("x and y look like degrees. If they are, pass --lon " + quote(name(0)) + " --lat " +
          quote(name(1)) + " to measure in metres.");
    }
    return;
  }
  if (is_named(1, usual_dec)) return;

  if (is_named(0, usual_lat) || is_named(1, usual_lon)) {
    say("the names suggest that --lon and --lat are swapped.");
  } else if (share([](double lon, double lat, double) {
               return std::abs(lon) < 70 && (lat < -70 || lat > 82) && std::abs(lat) < 89.5;
             }) > 0.9) {
    say("the positions lie near a pole. If that is wrong, longitude and latitude are swapped: pass "
        "--lon " +
        quote(name(1)) + " --lat " + quote(name(0)) + ".");
  }
  const double at_origin =
      share([](double lon, double lat, double) { return lon == 0 && lat == 0; });
  const double near_origin = share([](double lon, double lat, double) {
    return std::abs(lon) <= std::numbers::pi && std::abs(lat) <= std::numbers::pi / 2;
  });
  if (many && time == TimeKind::calendar && near_origin == 1 && at_origin == 0) {
    say("the positions lie in the Gulf of Guinea. If that is wrong, they may be in radians.");
  } else if (many && at_origin > 0 && near_origin < 0.5) {
    say("some positions are exactly 0, 0, which many receivers write for no fix. --max-speed keeps "
        "a query from following the jumps.");
  }
  // Airliners cruise at 30,000 to 40,000 ft, and little flies above 20,000 m.
  const bool unit_stated = !options.alt_unit.empty() || columns.axes.size() < 3 ||
                           !header.unit(columns.axes[2]).empty() || columns.metres_per_alt != 1;
  if (!unit_stated &&
      share([](double, double, double alt) { return alt > 2e4 && alt < 6e4; }) > 0.05) {
    say("the heights in " + quote(name(2)) +
        " pass 20,000 and are read as metres. If they are feet, pass --alt-unit ft.");
  }
}

}  // namespace flyby
