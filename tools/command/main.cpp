#include <algorithm>

#include "tools/command/program.hpp"

int main(int count, char** words) {
  return flyby::command::run_program({words + std::min(count, 1), words + count}, nullptr);
}
