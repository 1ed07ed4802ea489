# Compiler settings, and the function that makes a folder into a target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_program(FLYBY_CCACHE ccache)
if(FLYBY_CCACHE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${FLYBY_CCACHE})
endif()

# Fused multiply-adds would round differently in vector and scalar code, and between processors.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-semantic-interposition)
# Options structs are filled by designated initializers that leave fields at their defaults.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)
add_link_options(LINKER:--as-needed)
# A project that embeds Flyby and names no build type still wants it to be fast.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  add_compile_options(-O3)
endif()

if(FLYBY_SANITIZE)
  add_compile_options(-fsanitize=${FLYBY_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${FLYBY_SANITIZE})
endif()

# A static library of every .cpp file under the current folder.
function(flyby_folder target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
endfunction()
