# These tests make many thousands of small files, which is quicker in memory.
if(IS_DIRECTORY /dev/shm)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT TMPDIR=/dev/shm)
endif()
# Its stand-ins take the assembler names of functions that the other files call.
set_source_files_properties(storage/faults/system_calls.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
