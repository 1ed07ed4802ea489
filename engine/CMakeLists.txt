flyby_folder(flyby_engine)
target_include_directories(flyby_engine PUBLIC include ${PROJECT_SOURCE_DIR}/motion/include)
target_link_libraries(flyby_engine PRIVATE flyby_join TBB::tbb fmt::fmt)
include(formats/dependencies.cmake)
