#include "tools/command/query_flags.hpp"

#include <fmt/core.h>

namespace flyby::command {

FlagGroup query_flags() {
  return {"Steps and indexes",
          {{"--max-gap", "T", "Do not connect a history's samples more than T apart."},
           {"--max-speed", "V", "Do not connect a step faster than V."},
           {"--index", "rtree|dual|parametric|stp|scan",
            "Use this one, not the engine's choice. It never changes the answer."}}};
}

Index index_of(const Arguments& arguments) {
  using enum Index;
  return arguments
      .choice<Index>("--index", {{"rtree", rtree},
                                 {"dual", dual},
                                 {"parametric", parametric},
                                 {"stp", stp},
                                 {"scan", scan}})
      .value_or(automatic);
}

void note_query(const Call& call, const Stats& stats, std::string_view noun) {
  call.console.note(fmt::format("Found {} in {:.3f} s, reading {} of {}.",
                                counted(stats.rows, noun), stats.seconds, stats.pages_read,
                                counted(stats.pages_total, "page")));
}

}  // namespace flyby::command
