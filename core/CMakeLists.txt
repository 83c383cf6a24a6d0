include(embed.cmake)

find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(spdlog REQUIRED)
find_package(yaml-cpp REQUIRED)
pkg_check_modules(text REQUIRED IMPORTED_TARGET uchardet libzip)
find_library(UDUNITS udunits2 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main.cpp$")
add_library(lambert_core STATIC ${sources})
set_target_properties(lambert_core PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
endforeach()
target_include_directories(lambert_core PUBLIC .)
target_compile_definitions(lambert_core PRIVATE LAMBERT_VERSION="${PROJECT_VERSION}")
target_link_libraries(lambert_core
  PUBLIC Lambert::sdk fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE Boost::headers OpenSSL::Crypto Threads::Threads ZLIB::ZLIB pugixml::pugixml spdlog::spdlog yaml-cpp
          PkgConfig::text ${UDUNITS} ${CMAKE_DL_LIBS})
embed(lambert_core report/report.html report/report.css "${PROJECT_SOURCE_DIR}/configs/analysis/standard.yaml")

add_executable(lambert cli/main.cpp)
target_link_libraries(lambert PRIVATE lambert_core CLI11::CLI11)
set_target_properties(lambert PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_OPTIONS -O1)  # CLI11 is slow to optimise
install(TARGETS lambert)
