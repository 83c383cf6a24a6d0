find_package(Eigen3 3.4 REQUIRED NO_MODULE)
pkg_check_modules(netcdf REQUIRED IMPORTED_TARGET netcdf)

# A static library that several plugins share, from the folder of that name.
function(shared_code name)
  file(GLOB sources CONFIGURE_DEPENDS "${name}/*.cpp")
  add_library(lambert_${name} STATIC ${sources})
  target_include_directories(lambert_${name} PUBLIC .)
  target_link_libraries(lambert_${name} PUBLIC Lambert::sdk fmt::fmt ${ARGN})
endfunction()

# A plugin from the folder ROLE/NAME, and the libraries that it needs.
function(plugin folder)
  cmake_path(GET folder FILENAME name)
  file(GLOB sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  lambert_add_plugin(${name} SOURCES ${sources} LINK fmt::fmt ${ARGN})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/lambert/plugins")
  add_dependencies(lambert_plugins ${name})
  install(TARGETS ${name} LIBRARY DESTINATION lib/lambert/plugins)
endfunction()
add_custom_target(lambert_plugins)

shared_code(mainframe)
shared_code(netcdf PkgConfig::netcdf)
shared_code(radiometry Eigen3::Eigen)
shared_code(scpi)
shared_code(simulation)

plugin(daq/agilent_34970a lambert_mainframe lambert_scpi)
plugin(daq/simulated_daq lambert_mainframe lambert_simulation)

plugin(emulators/agilent_34970a_emulator lambert_mainframe lambert_simulation)

plugin(motors/encoder_axis)
plugin(motors/manual_axis)
plugin(motors/md22)
plugin(motors/simulated_axis)
plugin(motors/simulated_mount lambert_simulation)
plugin(motors/tripod_leveller)

plugin(sensors/adxl203)
plugin(sensors/analog_sensor)
plugin(sensors/simulated_sensor)

plugin(lights/alignment_led)
plugin(lights/manual_lamp)
plugin(lights/scpi_lamp lambert_scpi)
plugin(lights/switched_lamp)

plugin(readers/angular_table lambert_radiometry)
plugin(readers/arm_mfrsr lambert_radiometry lambert_netcdf)
plugin(readers/brewer_arf lambert_radiometry)
plugin(readers/frm4soc lambert_radiometry)

foreach(method acceptance alignment cie_f2 coscor cosine_refinement cosine_response diffuse_factor export_brewer
               head_design iso9060_directional polarization response_fit spectra_direct_fraction uv_direct_fraction)
  plugin(analysis/${method} lambert_radiometry)
endforeach()
plugin(analysis/export_netcdf lambert_radiometry lambert_netcdf)
