# lambert_add_plugin(NAME SOURCES file... [VIEW script] [LINK library...])
#
# Builds NAME.so, which exports lambert_entry alone and may leave no symbol for the host to supply. The script, which
# gives the console live plots, is put beside it as NAME.view.js.
function(lambert_add_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "VIEW" "SOURCES;LINK")
  add_library(${name} MODULE ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE Lambert::sdk ${arg_LINK})
  set_target_properties(${name} PROPERTIES
    PREFIX "" C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_link_options(${name} PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map")
  if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")  # a sanitizer's runtime is in the program
    target_link_options(${name} PRIVATE "LINKER:--no-undefined")
  endif()
  if(arg_VIEW)
    cmake_path(ABSOLUTE_PATH arg_VIEW)
    set_property(TARGET ${name} APPEND PROPERTY LINK_DEPENDS "${arg_VIEW}")
    add_custom_command(TARGET ${name} POST_BUILD VERBATIM
      COMMAND "${CMAKE_COMMAND}" -E copy "${arg_VIEW}" "$<TARGET_FILE_DIR:${name}>/${name}.view.js")
  endif()
  if(PROJECT_VERSION)
    target_compile_definitions(${name} PRIVATE LAMBERT_PLUGIN_VERSION="${PROJECT_VERSION}")
  endif()
endfunction()
