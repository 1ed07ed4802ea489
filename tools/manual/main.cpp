// Writes the manual page and the completions into the working folder.

#include "flyby/output.hpp"
#include "tools/manual/manual.hpp"

int main() {
  using namespace flyby::command;
  for (const auto& [name, text] : {std::pair("flyby.1", manual_page()),
                                   {"flyby.bash", bash_completion()},
                                   {"flyby.fish", fish_completion()},
                                   {"flyby.zsh", zsh_completion()}}) {
    flyby::OutputFile file(name);
    file.write(text);
    file.commit();
  }
}
