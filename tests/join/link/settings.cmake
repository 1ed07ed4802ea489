# The twin tries every tuple, which is too slow without optimisation.
set_source_files_properties(join/link/all_tuples.cpp PROPERTIES COMPILE_OPTIONS -O2)
