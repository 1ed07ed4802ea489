# These tests make many thousands of small files, which is quicker in memory.
if(IS_DIRECTORY /dev/shm)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT TMPDIR=/dev/shm)
endif()
