// An MFRSR's bench data, from either kind of file that holds them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

struct BenchScan {
  std::string name;  // as the file calls it
  int channel;
  double wavelength_nm;
  double azimuth_deg;  // 0 from south to north, and 90 from west to east
  std::vector<double> f_b;
};

struct BenchData {
  std::vector<double> bench_deg;  // from 0 at one horizon to 180 at the other
  std::vector<BenchScan> scans;
  std::string head;  // its serial, if the file gives it
};

BenchData read_arm_netcdf(const std::string& path);

bool is_solar_info(std::string_view start);
BenchData parse_solar_info(std::string_view text, const std::string& path);
