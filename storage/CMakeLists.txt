find_package(OpenMP REQUIRED)
find_library(FLYBY_STXXL stxxl REQUIRED)
pkg_check_modules(lmdb REQUIRED IMPORTED_TARGET lmdb)

flyby_folder(flyby_storage)
target_link_libraries(flyby_storage
  PUBLIC flyby_motion
  PRIVATE ${FLYBY_STXXL} OpenMP::OpenMP_CXX PkgConfig::lmdb TBB::tbb flyby_highway fmt::fmt)
