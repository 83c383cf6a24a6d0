add_library(lambert_sdk INTERFACE)
add_library(Lambert::sdk ALIAS lambert_sdk)
target_include_directories(lambert_sdk INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}/include")
target_compile_features(lambert_sdk INTERFACE cxx_std_20)

# The build folder is laid out as an installation is, so plugins can be built against either.
function(ship source destination)
  install(DIRECTORY "${source}/" DESTINATION "${destination}" PATTERN __pycache__ EXCLUDE PATTERN runs EXCLUDE)
  cmake_path(GET destination PARENT_PATH parent)
  file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/${parent}")
  file(CREATE_LINK "${source}" "${PROJECT_BINARY_DIR}/${destination}" SYMBOLIC)
endfunction()
ship("${CMAKE_CURRENT_SOURCE_DIR}/include" include)
ship("${CMAKE_CURRENT_SOURCE_DIR}/templates" share/lambert/templates)
ship("${CMAKE_CURRENT_SOURCE_DIR}/examples" share/lambert/examples)
ship("${CMAKE_CURRENT_SOURCE_DIR}/python/lambert" lib/python3/dist-packages/lambert)  # where Debian's Python looks
ship("${CMAKE_CURRENT_SOURCE_DIR}/python" share/lambert/python)  # for pip
ship("${PROJECT_SOURCE_DIR}/configs" share/lambert/configs)
ship("${PROJECT_SOURCE_DIR}/docs" share/doc/lambert)

include(CMakePackageConfigHelpers)
set(package "${PROJECT_BINARY_DIR}/lib/cmake/Lambert")
write_basic_package_version_file("${package}/LambertConfigVersion.cmake" COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
foreach(file LambertConfig.cmake LambertPlugin.cmake exports.map)
  configure_file(cmake/${file} "${package}/${file}" COPYONLY)
endforeach()
install(DIRECTORY "${package}" DESTINATION lib/cmake)
