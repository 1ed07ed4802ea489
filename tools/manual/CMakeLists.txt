# The manual page and the shells' completions, written from the table of commands.

add_executable(flyby_write_manual completion.cpp main.cpp manual_page.cpp)
target_link_libraries(flyby_write_manual PRIVATE flyby_commands fmt::fmt)
target_compile_options(flyby_write_manual PRIVATE -O0)

add_custom_command(OUTPUT flyby.1.gz flyby.bash flyby.fish flyby.zsh
                   COMMAND flyby_write_manual
                   COMMAND gzip -9nf flyby.1
                   DEPENDS flyby_write_manual)
add_custom_target(flyby_manual ALL DEPENDS flyby.1.gz)
