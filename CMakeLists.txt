cmake_minimum_required(VERSION 3.25)
project(Lambert VERSION 0.1.0 LANGUAGES C CXX DESCRIPTION "Radiometer calibration from a YAML file")

option(LAMBERT_TESTS "Build the tests" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
# Most of a file's compile time goes to the same few headers, so each folder is compiled as one.
option(CMAKE_UNITY_BUILD "Compile each folder's files together" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
add_compile_definitions(_GLIBCXX_ASSERTIONS)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 misreads std::string's concatenation (its bug 105329), and takes the files of a folder for headers.
  add_compile_options(-Wno-restrict -Wno-subobject-linkage)
endif()

find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
include(sdk/cmake/LambertPlugin.cmake)
include(sdk/cmake/Layering.cmake)

add_subdirectory(sdk)
add_subdirectory(core)
add_subdirectory(plugins)
lambert_forbid_dependency("${PROJECT_SOURCE_DIR}/core" "${PROJECT_SOURCE_DIR}/plugins")
lambert_forbid_dependency("${PROJECT_SOURCE_DIR}/plugins" "${PROJECT_SOURCE_DIR}/core")

if(LAMBERT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
