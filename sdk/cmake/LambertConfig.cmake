# find_package(Lambert) gives the header-only target Lambert::sdk, and lambert_add_plugin().
get_filename_component(Lambert_ROOT_DIR "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set(Lambert_PROGRAM "${Lambert_ROOT_DIR}/bin/lambert")
if(NOT TARGET Lambert::sdk)
  add_library(Lambert::sdk INTERFACE IMPORTED)
  target_include_directories(Lambert::sdk INTERFACE "${Lambert_ROOT_DIR}/include")
  target_compile_features(Lambert::sdk INTERFACE cxx_std_20)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/LambertPlugin.cmake")
