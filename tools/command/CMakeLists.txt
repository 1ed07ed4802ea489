find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(flyby_command ${sources})
set_target_properties(flyby_command PROPERTIES OUTPUT_NAME flyby)
target_include_directories(flyby_command PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(flyby_command PRIVATE flyby_engine flyby_workloads CLI11::CLI11 fmt::fmt)
set_source_files_properties(help.cpp PROPERTIES
  COMPILE_DEFINITIONS FLYBY_VERSION="${PROJECT_VERSION}")
# CLI11 is slow to compile. Not -O0: the linker would give the library its std::string members.
set_source_files_properties(parse.cpp PROPERTIES COMPILE_OPTIONS -O1)
