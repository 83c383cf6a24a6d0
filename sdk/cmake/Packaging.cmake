# The README, whose links lead to the pages beside it, and the notices of the libraries whose code is compiled
# or embedded into Lambert. Shared libraries come with their own.
set(documents "${PROJECT_BINARY_DIR}/documents")
file(READ "${PROJECT_SOURCE_DIR}/README.md" readme)
string(REPLACE "](docs/" "](" readme "${readme}")
file(WRITE "${documents}/README.md" "${readme}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/README.md")

find_package(Boost REQUIRED)
set(contained Asio=libasio-dev Boost=libboost${Boost_VERSION_MAJOR}.${Boost_VERSION_MINOR}-dev Chart.js=libjs-chart.js
              CLI11=libcli11-dev date=libhowardhinnant-date-dev Eigen=libeigen3-dev fast_float=libfast-float-dev
              fmt=libfmt-dev Mustache=libkainjow-mustache-dev nlohmann-json=nlohmann-json3-dev spdlog=libspdlog-dev)
set(listed "Lambert contains code of these libraries. Their copyright notices and licences are in notices/.\n\n")
foreach(entry IN LISTS contained)
  string(REGEX MATCH "(.+)=(.+)" entry "${entry}")
  set(notice "/usr/share/doc/${CMAKE_MATCH_2}/copyright")
  if(EXISTS "${notice}")
    file(REAL_PATH "${notice}" notice)
    install(FILES "${notice}" DESTINATION share/doc/lambert/notices RENAME "${CMAKE_MATCH_1}.txt")
  else()
    message(WARNING "There is no ${notice}; add the notice of ${CMAKE_MATCH_1} before you pass an installation on")
  endif()
  string(APPEND listed "  ${CMAKE_MATCH_1}, from the Debian package ${CMAKE_MATCH_2}\n")
endforeach()
file(WRITE "${documents}/copyright" "${listed}")
install(FILES "${documents}/README.md" "${documents}/copyright" DESTINATION share/doc/lambert)

# The Debian package that `sdk/dev package` builds.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME lambert)
set(CPACK_PACKAGE_CONTACT "The Lambert project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What no linker sees: netCDF is loaded on first use, and the other two are data.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libnetcdf19, libudunits2-data, tzdata")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3, python3-pandas")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++")
include(CPack)
