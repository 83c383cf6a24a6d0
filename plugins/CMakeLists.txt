find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(date REQUIRED)
pkg_check_modules(erfa REQUIRED IMPORTED_TARGET erfa)
pkg_check_modules(netcdf REQUIRED IMPORTED_TARGET netcdf)
find_package(nlohmann_json REQUIRED)

# A static library that several plugins share, from the folder of that name in lib.
function(shared_code name)
  file(GLOB sources CONFIGURE_DEPENDS "lib/${name}/*.cpp")
  add_library(lambert_${name} STATIC ${sources})
  target_include_directories(lambert_${name} PUBLIC lib)
  target_link_libraries(lambert_${name} PUBLIC Lambert::sdk fmt::fmt ${ARGN})
  set_property(GLOBAL APPEND PROPERTY LAMBERT_SHARED_CODE lambert_${name})  # for the tests
endfunction()

# A plugin from the folder ROLE/NAME, and the libraries that it needs.
function(plugin folder)
  cmake_path(GET folder FILENAME name)
  cmake_path(GET folder PARENT_PATH role)
  file(GLOB sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  file(GLOB view CONFIGURE_DEPENDS "${folder}/view.js")
  lambert_add_plugin(${name} SOURCES ${sources} VIEW ${view} LINK fmt::fmt ${ARGN})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/lambert/plugins/${role}")
  add_dependencies(lambert_plugins ${name})
  install(TARGETS ${name} LIBRARY DESTINATION lib/lambert/plugins/${role})
  if(view)
    install(FILES "${view}" DESTINATION lib/lambert/plugins/${role} RENAME ${name}.view.js)
  endif()
endfunction()
add_custom_target(lambert_plugins)

shared_code(characterisation lambert_radiometry)
shared_code(mainframe)
shared_code(metrology Eigen3::Eigen)
shared_code(netcdf ${CMAKE_DL_LIBS})
file(REAL_PATH "${pkgcfg_lib_netcdf_netcdf}" netcdf_file)
string(REGEX MATCH "libnetcdf\\.so\\.[0-9]+" netcdf_soname "${netcdf_file}")
target_compile_definitions(lambert_netcdf PRIVATE NETCDF_SONAME="${netcdf_soname}")
target_include_directories(lambert_netcdf PRIVATE ${netcdf_INCLUDE_DIRS})
shared_code(radiometry lambert_metrology)
shared_code(scpi)
shared_code(simulation)
shared_code(sky lambert_radiometry lambert_sun)
shared_code(stages)
shared_code(stations lambert_radiometry lambert_sun date::date-tz)
shared_code(sun PkgConfig::erfa)
# A sanitizer keeps loops from being vectorised, and Clang would complain of it.
target_compile_options(lambert_sun PRIVATE -O3 -ffast-math -fopenmp-simd $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
shared_code(textual)

plugin(daq/agilent_34970a lambert_mainframe lambert_scpi)
plugin(daq/simulated_daq lambert_mainframe lambert_simulation)
plugin(daq/text_daq lambert_textual)

plugin(emulators/agilent_34970a_emulator lambert_mainframe lambert_simulation)

plugin(motors/encoder_axis)
plugin(motors/manual_axis)
plugin(motors/md22)
plugin(motors/md22_i2c)
plugin(motors/newport_esp301 lambert_stages)
plugin(motors/newport_smc100 lambert_stages)
plugin(motors/simulated_axis)
plugin(motors/simulated_mount lambert_simulation)
plugin(motors/text_axis lambert_stages lambert_textual)
plugin(motors/thorlabs_apt lambert_stages)
plugin(motors/thorlabs_ell14 lambert_stages)
plugin(motors/tripod_leveller)

plugin(sensors/adxl203)
plugin(sensors/analog_sensor)
plugin(sensors/modbus_sensor lambert_textual)
plugin(sensors/simulated_interferometer lambert_simulation)
plugin(sensors/simulated_sensor)
plugin(sensors/simulated_spectrometer lambert_simulation)
plugin(sensors/text_sensor lambert_textual)
plugin(sensors/text_spectrometer lambert_textual)

plugin(lights/alignment_led)
plugin(lights/manual_lamp)
plugin(lights/scpi_lamp lambert_scpi)
plugin(lights/switched_lamp)
plugin(lights/text_light lambert_textual)

plugin(bridges/python_drivers)
set(runner "${CMAKE_CURRENT_SOURCE_DIR}/bridges/python_drivers/runner.py")
file(READ "${runner}" runner_text)
file(CONFIGURE OUTPUT generated/runner.inc CONTENT "R\"python(@runner_text@)python\"\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${runner}")
target_include_directories(python_drivers PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
target_compile_options(python_drivers PRIVATE -O1)  # it only waits for Python, and this compiles sooner

plugin(readers/angular_table lambert_radiometry)
plugin(readers/arm_mfrsr lambert_radiometry lambert_netcdf)
plugin(readers/brewer_arf lambert_radiometry)
plugin(readers/frm4soc lambert_characterisation)
plugin(readers/arm_station lambert_stations lambert_netcdf)
plugin(readers/bsrn_archive lambert_stations)
plugin(readers/campbell_toa5 lambert_stations)
plugin(readers/noaa_surfrad lambert_stations lambert_sun)
plugin(readers/nrel_midc lambert_stations)
plugin(readers/station_csv lambert_stations)
file(GLOB formats CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/configs/stations/formats/*.yaml")
foreach(format IN LISTS formats)
  cmake_path(GET format FILENAME name)
  configure_file("${format}" "${PROJECT_BINARY_DIR}/lib/lambert/plugins/formats/${name}" COPYONLY)
endforeach()
install(FILES ${formats} DESTINATION lib/lambert/plugins/formats)

foreach(method acceptance alignment cie_f2 comparison coscor cosine_refinement cosine_response diffuse_factor export_brewer
               head_design iso9060_directional polarization response_fit spectra_direct_fraction)
  plugin(analysis/${method} lambert_radiometry)
endforeach()
plugin(analysis/characterisation lambert_characterisation)
plugin(analysis/net_signal lambert_metrology)
plugin(analysis/ultraviolet lambert_characterisation lambert_stations)
target_compile_options(ultraviolet PRIVATE -ffp-contract=off)  # the same matrix on every processor
plugin(analysis/external nlohmann_json::nlohmann_json)
plugin(analysis/export_netcdf lambert_radiometry lambert_netcdf)
foreach(method cosine_correction outdoor_calibration outdoor_ensemble)
  plugin(analysis/${method} lambert_sky)
endforeach()
target_link_libraries(cosine_correction PRIVATE lambert_stations)

plugin(writers/csv_series)
target_compile_options(csv_series PRIVATE -ffp-contract=off)  # the same digits on every processor
plugin(writers/netcdf_series lambert_netcdf)

# The core knows no plugin by name, and looks here for those that serve where the user names none.
set(defaults "${PROJECT_BINARY_DIR}/lib/lambert/plugins/defaults.yaml")
file(CONFIGURE OUTPUT "${defaults}" CONTENT [[
refiner: cosine_refinement                             # for `adaptive:`
corrector: cosine_correction                           # for `correction:`
writer: csv_series                                     # has the first choice of what `correct` writes
calibration_file: {cosine: {method: cosine_response}}  # the stages for a file given as --calibration
analysis_of: {station: {outdoor: {method: outdoor_calibration}}}  # by a file's table, without --with
compare: {method: comparison}                          # the stage behind `lambert compare`
experiment: cosine-sweep.yaml                          # the starter file that the console offers first
]])
install(FILES "${defaults}" DESTINATION lib/lambert/plugins)

# What configs/cosine-sweep.yaml needs, so that a first demo takes no longer however many plugins there are.
add_custom_target(lambert_demo)
add_dependencies(lambert_demo simulated_daq md22 encoder_axis adxl203 tripod_leveller alignment_led switched_lamp
                 analog_sensor cosine_response diffuse_factor cie_f2 iso9060_directional)
