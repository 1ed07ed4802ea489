flyby_folder(flyby_join)
target_link_libraries(flyby_join PUBLIC flyby_index PRIVATE TBB::tbb flyby_highway fmt::fmt)
