# Libraries that more than one folder uses. A folder finds its own in its CMakeLists.txt.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy)

# Kernels are compiled for AVX2 and for the baseline of the platform, and chosen at run time.
add_library(flyby_highway INTERFACE)
target_link_libraries(flyby_highway INTERFACE PkgConfig::highway)
target_compile_definitions(flyby_highway INTERFACE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3|HWY_AVX3_DL)")
