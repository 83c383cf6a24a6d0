find_package(GTest REQUIRED)
find_library(RAPIDCHECK rapidcheck REQUIRED)
find_program(DEBIAN_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)  # the one that sees python3-* packages
set(sanitizers "TSAN_OPTIONS=halt_on_error=1;LSAN_OPTIONS=print_suppressions=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp")
add_compile_options(-O0)  # the tests take longer to optimise than to run

# lambert_NAME_tests, from the C++ files in a folder and below it. Each folder compiles as one file. To test
# code that is a plugin's own, include its .cpp file.
function(unit_tests name folder)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "WITHOUT" "LINK")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "${folder}/*.cpp")
  if(arg_WITHOUT)
    list(FILTER sources EXCLUDE REGEX "^${arg_WITHOUT}/")
  endif()
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH group)
    string(MAKE_C_IDENTIFIER "${group}" group)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
  endforeach()
  add_executable(lambert_${name}_tests ${sources})
  set_target_properties(lambert_${name}_tests PROPERTIES UNITY_BUILD_MODE GROUP)
  target_include_directories(lambert_${name}_tests PRIVATE . "${PROJECT_SOURCE_DIR}/plugins")
  target_link_libraries(lambert_${name}_tests PRIVATE GTest::gmock GTest::gtest_main ${RAPIDCHECK} ${arg_LINK})
  target_compile_definitions(lambert_${name}_tests PRIVATE LAMBERT_DATA="${PROJECT_SOURCE_DIR}/../shared/data")
  add_dependencies(lambert_unit_tests lambert_${name}_tests)
  add_test(NAME ${name} COMMAND lambert_${name}_tests --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES LABELS sanitize ENVIRONMENT "RC_PARAMS=seed=20100510;${sanitizers}")
endfunction()
add_custom_target(lambert_unit_tests)

get_property(shared_code GLOBAL PROPERTY LAMBERT_SHARED_CODE)
unit_tests(core core LINK lambert_core)
unit_tests(lib plugins/lib LINK ${shared_code})
unit_tests(plugin plugins WITHOUT plugins/lib LINK ${shared_code})
unit_tests(reference reference LINK lambert_core lambert_sky lambert_stations)

# Plugins that misbehave on purpose.
foreach(name flawed_lamp saboteur)
  lambert_add_plugin(${name} SOURCES sdk/${name}.cpp)
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")
endforeach()

add_executable(lambert_fuzz fuzz/targets.cpp fuzz/instruments.cpp
               ../plugins/analysis/spectra_direct_fraction/tuv.cpp ../plugins/bridges/python_drivers/replies.cpp)
target_include_directories(lambert_fuzz PRIVATE "${PROJECT_SOURCE_DIR}/plugins")
target_link_libraries(lambert_fuzz PRIVATE lambert_core lambert_stations)
foreach(target lambert_core_tests lambert_fuzz)  # they run the described drivers
  target_compile_definitions(${target} PRIVATE LAMBERT_CONFIGS="${PROJECT_SOURCE_DIR}/configs")
endforeach()
if(CMAKE_CXX_FLAGS MATCHES fuzzer)
  target_link_options(lambert_fuzz PRIVATE -fsanitize=fuzzer)
else()
  target_sources(lambert_fuzz PRIVATE fuzz/replay.cpp)
endif()

set(selection "")
if(CMAKE_CXX_FLAGS MATCHES -fsanitize)
  set_property(TEST core APPEND PROPERTY ENVIRONMENT LAMBERT_STORM=8000)
  set(selection -m "not compiles and not browser and not measures_memory and not long")
endif()
add_test(NAME end_to_end WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
         COMMAND "${DEBIAN_PYTHON}" -B -m pytest --quiet --numprocesses 2 --durations 10 ${selection})
set_tests_properties(end_to_end PROPERTIES LABELS sanitize TIMEOUT 3600 ENVIRONMENT "LAMBERT_BUILD=${PROJECT_BINARY_DIR};${sanitizers}")
