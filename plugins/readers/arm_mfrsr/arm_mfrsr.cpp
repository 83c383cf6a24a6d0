// The bench data of an MFRSR: for each channel, f_b from the south over the zenith to the north, and from
// west to east.
#include <fmt/format.h>

#include <fstream>

#include <lambert/lambert.hpp>

#include "netcdf/dataset.hpp"
#include "radiometry/angular_input.hpp"
#include "scans.hpp"

namespace {

class ArmMfrsr final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("The cosine bench data of an MFRSR, from ARM's netCDF or a SolarInfo file, with every filter");
  }
  static int recognise(std::string_view start) {
    return (netcdf::has_signature(start) ? lambert::contains(start, "bench_angle") : is_solar_info(start))
               ? 100
               : 0;
  }

  explicit ArmMfrsr(const lambert::Settings& s) : host_(s.host()) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const BenchData data =
        is_netcdf(path) ? read_arm_netcdf(path) : parse_solar_info(host_.read_text(path), path);
    radiometry::AngularInput input;
    for (const BenchScan& scan : data.scans) {
      if (scan.f_b.size() != data.bench_deg.size()) {
        throw lambert::bad_input(fmt::format("{}: '{}' has {} values for {} bench angles", path, scan.name,
                                             scan.f_b.size(), data.bench_deg.size()));
      }
      input.begin(std::to_string(scan.channel), scan.wavelength_nm, scan.azimuth_deg);
      for (std::size_t i = 0; i < scan.f_b.size(); ++i) {
        if (!std::isnan(scan.f_b[i] + data.bench_deg[i])) input.add_f_b(data.bench_deg[i] - 90, scan.f_b[i]);
      }
      if (const auto missing = std::ranges::count_if(scan.f_b, [](double v) { return std::isnan(v); }))
        output.warn(fmt::format("'{}' lacks {} values", scan.name, missing));
    }
    input.write(output);
    output.fact({.name = "instrument.model", .text = "MFRSR"});
    if (!data.head.empty()) output.fact({.name = "instrument.serial", .text = data.head});
    output.method(
        "The file's cosine corrections are f_b. Azimuth 0 is north and 90 is east. The values at the two "
        "horizons are placeholders, and are left out.");
  }

 private:
  static bool is_netcdf(const std::string& path) {
    std::string start(8, '\0');
    std::ifstream(path, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
    return netcdf::has_signature(start);
  }

  lambert::Host host_;
};

}  // namespace

LAMBERT_PLUGIN("arm_mfrsr", ArmMfrsr)
