#include "tools/command/input.hpp"

#include <algorithm>

#include "tools/command/host.hpp"

namespace flyby::command {

FlagGroup input_flags() {
  return {
      "Reading a data file (by default, found from the file)",
      {{"--id", "COLUMN", "The column that names the object, or :file for the file's name."},
       {"--time", "COLUMN", "The column of times, or two as DATE,TIME."},
       {"--x", "COLUMN", "The first Cartesian coordinate."},
       {"--y", "COLUMN", "The second."},
       {"--z", "COLUMN", "The third."},
       {"--lon", "COLUMN", "WGS84 longitude, in degrees."},
       {"--lat", "COLUMN", "WGS84 latitude, in degrees."},
       {"--alt", "COLUMN", "Altitude."},
       {"--columns", "NAMES", "Names for a file with no header, such as id,time,x,y."},
       {"--time-format", "FORMAT",
        "day-first, month-first, or a pattern such as '%d/%m/%Y %H:%M'."},
       {"--time-unit", "s|ms|us|ns|jd|mjd|excel|plain",
        "What numeric times count. The first four are Unix times."},
       {"--timezone", "ZONE", "For times that state none, such as Europe/Oslo. Default: UTC."},
       {"--alt-unit", "m|ft", "The unit of the altitudes."},
       {"--decimal", "point|comma", "The decimal mark."},
       {"--periodic", "LX,LY[,LZ]", "The sides of a periodic box."},
       {"--no-periodic", "", "Ignore a box that the file states."},
       {"--skip-bad", "", "Count malformed rows and go on, instead of stopping."},
       {"--rejects", "FILE", "List the rows that were left out, with file, line and cause."},
       {"--motion", "linear|polynomial|harmonic", "Each row is a motion function, not a sample."},
       {"--omega", "W", "The angular frequency of harmonic motion."},
       {"--query-times", "FROM,TO", "The times to pack a motion table's indexes for."}}};
}

LoadOptions load_options(const Arguments& arguments) {
  if (arguments.has("--periodic") && arguments.has("--no-periodic")) {
    throw_usage("give --periodic or --no-periodic, not both.");
  }
  std::vector<Time> query_times;
  arguments.read("--query-times", [&](std::string_view) {
    for (const std::string& time : arguments.list("--query-times")) query_times.emplace_back(time);
    return true;
  });
  const auto text = [&](std::string_view flag) { return arguments.text(flag).value_or(""); };
  TableFinder find_table;
  if (arguments.host != nullptr) find_table = std::bind_front(&Host::find_table, arguments.host);
  return {.id = text("--id"),
          .time = text("--time"),
          .x = text("--x"),
          .y = text("--y"),
          .z = text("--z"),
          .lon = text("--lon"),
          .lat = text("--lat"),
          .alt = text("--alt"),
          .columns = arguments.list("--columns"),
          .time_format = text("--time-format"),
          .time_unit = text("--time-unit"),
          .timezone = text("--timezone"),
          .alt_unit = text("--alt-unit"),
          .decimal = text("--decimal"),
          .periodic = arguments.numbers("--periodic"),
          .no_periodic = arguments.has("--no-periodic"),
          .skip_bad = arguments.has("--skip-bad"),
          .rejects = text("--rejects"),
          .find_table = find_table,
          .motion = text("--motion"),
          .omega = arguments.number("--omega"),
          .query_times = query_times};
}

Source open_source(const Call& call, std::size_t operand) {
  const Arguments& arguments = call.arguments;
  const std::string& name = arguments.operands[operand];
  const LoadOptions options = load_options(arguments);
  std::optional<Source> source;
  if (arguments.host != nullptr) source = arguments.host->find_source(name);
  if (!source) source = Source::open(name, options, call.context);

  const auto is_data = [&](const std::filesystem::path& path) {
    std::error_code ignored;
    if (std::filesystem::exists(path / "catalog.mdb", ignored)) return false;
    return path == "-" || std::filesystem::exists(path, ignored) ||
           (options.find_table && options.find_table(path));
  };
  if (std::ranges::any_of(arguments.operands, is_data)) return *source;
  const FlagGroup group = input_flags();
  for (const auto& flag : group.flags) {
    if (!arguments.has(flag.name)) continue;
    throw_usage(std::string(flag.name) + " applies to a data file, and " + name +
                " is stored already. Give it when loading.");
  }
  return *source;
}

}  // namespace flyby::command
