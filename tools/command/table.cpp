#include "tools/command/command.hpp"
#include "tools/command/resources.hpp"

namespace flyby::command {

// Each is defined in the file of its name.
Command load_command();
Command join_command();
Command link_command();
Command range_command();
Command nearest_command();
Command locate_command();
Command forecast_command();
Command export_command();
Command info_command();
Command verify_command();
Command compact_command();
Command drop_command();
Command generate_command();

const std::vector<Command>& commands() {
  static const std::vector<Command> table = [] {
    std::vector<Command> all;
    all.push_back(load_command());
    all.push_back(join_command());
    all.push_back(link_command());
    all.push_back(range_command());
    all.push_back(nearest_command());
    all.push_back(locate_command());
    all.push_back(forecast_command());
    all.push_back(export_command());
    all.push_back(info_command());
    all.push_back(verify_command());
    all.push_back(compact_command());
    all.push_back(drop_command());
    all.push_back(generate_command());
    for (Command& command : all) command.groups.push_back(general_flags());
    return all;
  }();
  return table;
}

}  // namespace flyby::command
