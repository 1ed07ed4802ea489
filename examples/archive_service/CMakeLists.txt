cmake_minimum_required(VERSION 3.25)
project(archive_service LANGUAGES CXX)

# Either an installed Flyby, or one that is fetched and built along with this project.
if(FLYBY_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(flyby GIT_REPOSITORY ${FLYBY_GIT_URL} GIT_TAG ${FLYBY_GIT_TAG})
  FetchContent_MakeAvailable(flyby)
elseif(NOT TARGET flyby::flyby)
  find_package(flyby 1.0 REQUIRED)
endif()
find_package(Threads REQUIRED)

add_executable(archive_service main.cpp)
target_link_libraries(archive_service PRIVATE flyby::flyby Threads::Threads)
