# Makes one page of page/page.html and the styles and scripts that it names, as a C++ string.
# Included, it adds that step to the build. Run as a script, it performs the step.

set(page_folder ${CMAKE_CURRENT_LIST_DIR}/page)

if(NOT CMAKE_SCRIPT_MODE_FILE)
  file(GLOB page_files CONFIGURE_DEPENDS ${page_folder}/*)
  set(page_source ${CMAKE_CURRENT_BINARY_DIR}/report_page.cpp)
  add_custom_command(OUTPUT ${page_source}
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=${page_source} -P ${CMAKE_CURRENT_LIST_FILE}
    DEPENDS ${page_files} ${CMAKE_CURRENT_LIST_FILE} VERBATIM)
  target_sources(flyby_engine PRIVATE ${page_source})
  return()
endif()

file(READ ${page_folder}/page.html page)
file(GLOB names RELATIVE ${page_folder} ${page_folder}/*.css ${page_folder}/*.js)
foreach(name IN LISTS names)
  file(READ ${page_folder}/${name} text)
  string(REPLACE "<link rel=\"stylesheet\" href=\"${name}\">" "<style>\n${text}</style>"
         page "${page}")
  string(REPLACE "<script src=\"${name}\"></script>" "<script>\n${text}</script>" page "${page}")
endforeach()

file(WRITE ${OUTPUT} "#include \"engine/report/fields.hpp\"
const std::string_view flyby::report::blank_page = R\"flyby_page(${page})flyby_page\";
")
