# lambert_add_plugin(NAME SOURCES file... [LINK library...])
#
# Builds NAME.so, which exports lambert_entry alone and may leave no symbol for the host to supply.
function(lambert_add_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINK")
  add_library(${name} MODULE ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE Lambert::sdk ${arg_LINK})
  set_target_properties(${name} PROPERTIES
    PREFIX "" C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_link_options(${name} PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map")
  if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")  # a sanitizer's runtime is in the program
    target_link_options(${name} PRIVATE "LINKER:--no-undefined")
  endif()
  if(PROJECT_VERSION)
    target_compile_definitions(${name} PRIVATE LAMBERT_PLUGIN_VERSION="${PROJECT_VERSION}")
  endif()
endfunction()
