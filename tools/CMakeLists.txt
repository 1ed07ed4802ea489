# The flyby command, its workload generators and the benchmarks.

add_subdirectory(workloads)
add_subdirectory(command)
add_subdirectory(manual)

# Each C++ file in benchmark/ is a program: benchmark/forecast.cpp gives benchmark_forecast.
if(FLYBY_TESTS)
  file(GLOB programs CONFIGURE_DEPENDS benchmark/*.cpp)
  foreach(source IN LISTS programs)
    cmake_path(GET source STEM name)
    add_executable(benchmark_${name} ${source})
    target_include_directories(benchmark_${name} PRIVATE ${PROJECT_SOURCE_DIR})
    target_link_libraries(benchmark_${name} PRIVATE flyby_workloads flyby_join TBB::tbb fmt::fmt)
  endforeach()
endif()
