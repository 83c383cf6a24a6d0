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
