target_sources(${name} PRIVATE storage/faults/archives.cpp)
