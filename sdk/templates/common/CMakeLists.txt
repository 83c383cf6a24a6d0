cmake_minimum_required(VERSION 3.20)
project(my_plugin VERSION 0.1.0 LANGUAGES CXX)

find_package(Lambert REQUIRED HINTS [=[LAMBERT_INSTALLATION]=])
lambert_add_plugin(my_plugin SOURCES plugin.cpp)

enable_testing()
add_executable(unit_test test.cpp)
target_link_libraries(unit_test PRIVATE Lambert::sdk)
add_test(NAME unit COMMAND unit_test)
add_test(NAME contracts COMMAND "${Lambert_PROGRAM}" plugins check $<TARGET_FILE:my_plugin>)
