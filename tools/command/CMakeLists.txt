find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
# The Python package and the manual page are made from the commands too.
add_library(flyby_commands STATIC ${sources})
target_include_directories(flyby_commands PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(flyby_commands PUBLIC flyby_engine PRIVATE flyby_workloads CLI11::CLI11 fmt::fmt)

add_executable(flyby_command main.cpp)
set_target_properties(flyby_command PROPERTIES OUTPUT_NAME flyby)
target_link_libraries(flyby_command PRIVATE flyby_commands)
set_source_files_properties(help.cpp PROPERTIES
  COMPILE_DEFINITIONS FLYBY_VERSION="${PROJECT_VERSION}")
# CLI11 is slow to compile. Not -O0: the linker would give the library its std::string members.
set_source_files_properties(parse.cpp PROPERTIES COMPILE_OPTIONS -O1)
