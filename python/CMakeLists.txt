# The package is put together in this build folder, so that PYTHONPATH=build/python finds it.

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED CONFIG)

file(GLOB sources CONFIGURE_DEPENDS extension/*.cpp)
Python_add_library(flyby_python MODULE WITH_SOABI ${sources})
target_link_libraries(flyby_python PRIVATE flyby_commands pybind11::headers)
target_link_options(flyby_python PRIVATE LINKER:-Bsymbolic-functions)
set_target_properties(flyby_python PROPERTIES
  OUTPUT_NAME _engine
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/flyby
  CXX_VISIBILITY_PRESET hidden)
set_source_files_properties(extension/module.cpp PROPERTIES
  COMPILE_DEFINITIONS FLYBY_VERSION="${PROJECT_VERSION}")
# These two run once for each call or batch, and are slow to compile.
set_source_files_properties(extension/module.cpp extension/python_host.cpp PROPERTIES
  COMPILE_OPTIONS -O1)

if(SKBUILD)
  include(${PROJECT_SOURCE_DIR}/cmake/notices.cmake)
  set(notices ${CMAKE_CURRENT_BINARY_DIR}/NOTICES)
  flyby_write_notices(${notices} ${flyby_compiled_in} ${flyby_in_wheel})
  install(TARGETS flyby_python DESTINATION flyby COMPONENT python)
  install(FILES ${notices} DESTINATION ${SKBUILD_METADATA_DIR}/licenses COMPONENT python)
else()
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/flyby)
  file(GLOB files CONFIGURE_DEPENDS flyby/*.*)
  foreach(file IN LISTS files)
    cmake_path(GET file FILENAME name)
    file(CREATE_LINK ${file} ${CMAKE_CURRENT_BINARY_DIR}/flyby/${name} SYMBOLIC)
  endforeach()
endif()
