#pragma once

#include <string>

namespace flyby::command {

/// flyby(1), in roff.
std::string manual_page();

std::string bash_completion();
std::string fish_completion();
std::string zsh_completion();

}  // namespace flyby::command
