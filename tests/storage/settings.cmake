include(support/also_without_avx2.cmake)
