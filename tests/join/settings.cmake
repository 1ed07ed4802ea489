include(support/also_without_avx2.cmake)
include(support/geographiclib.cmake)
