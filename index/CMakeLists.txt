flyby_folder(flyby_index)
target_link_libraries(flyby_index PUBLIC flyby_storage PRIVATE TBB::tbb fmt::fmt)
