# For tests that check against GeographicLib itself.
pkg_check_modules(geographiclib REQUIRED IMPORTED_TARGET geographiclib)
target_link_libraries(${name} PRIVATE PkgConfig::geographiclib)
