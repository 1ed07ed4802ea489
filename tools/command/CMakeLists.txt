find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(flyby_command ${sources})
set_target_properties(flyby_command PROPERTIES OUTPUT_NAME flyby)
target_include_directories(flyby_command PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(flyby_command PRIVATE flyby_engine flyby_workloads CLI11::CLI11 fmt::fmt)
set_source_files_properties(help.cpp PROPERTIES
  COMPILE_DEFINITIONS FLYBY_VERSION="${PROJECT_VERSION}")
# CLI11 runs for microseconds, and takes half as long to compile like this.
set_source_files_properties(parse.cpp PROPERTIES COMPILE_OPTIONS -O0)
