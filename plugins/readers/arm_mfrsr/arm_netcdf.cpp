#include <fmt/format.h>

#include <lambert/table.hpp>

#include "netcdf/dataset.hpp"
#include "scans.hpp"

BenchData read_arm_netcdf(const std::string& path) {
  const netcdf::Reader file(path);
  BenchData data{.bench_deg = file.values("bench_angle"), .head = file.attribute("", "head_id")};
  for (int filter = 1; file.has(fmt::format("cosine_correction_sn_filter{}", filter)); ++filter) {
    for (const auto& [scan, azimuth_deg] : {std::pair("sn", 0.0), {"we", 90.0}}) {
      const std::string variable = fmt::format("cosine_correction_{}_filter{}", scan, filter);
      const std::string wavelength = file.attribute(variable, "centroid_wavelength");
      data.scans.push_back(
          {variable, filter,
           lambert::to_number(wavelength.substr(0, wavelength.find(' '))).value_or(lambert::kNaN),
           azimuth_deg, file.values(variable)});
    }
  }
  if (data.scans.empty())
    throw lambert::bad_input(path + ": it has no variable cosine_correction_sn_filter1");
  return data;
}
