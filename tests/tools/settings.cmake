add_dependencies(${name} flyby_command)
target_compile_definitions(${name} PRIVATE FLYBY_PROGRAMS="$<TARGET_FILE_DIR:flyby_command>")
