add_library(lambert_sdk INTERFACE)
add_library(Lambert::sdk ALIAS lambert_sdk)
target_include_directories(lambert_sdk INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}/include")
target_compile_features(lambert_sdk INTERFACE cxx_std_20)

install(DIRECTORY include/ TYPE INCLUDE)
