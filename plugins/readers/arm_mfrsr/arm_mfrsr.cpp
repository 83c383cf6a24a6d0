// The bench data in an ARM MFRSR file: for each filter, f_b from the south over the zenith to the north, and
// from west to east, against an angle from 0 to 180.
#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "netcdf/dataset.hpp"
#include "radiometry/angular_input.hpp"

namespace {

class ArmMfrsr final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("The cosine bench data in an ARM MFRSR netCDF file, with every filter");
  }
  static int recognise(std::string_view start) {
    return netcdf::has_signature(start) && lambert::contains(start, "bench_angle") ? 100 : 0;
  }

  void read(const std::string& path, const lambert::Output& output) override {
    const netcdf::Reader file(path);
    const std::vector<double> bench_deg = file.values("bench_angle");
    radiometry::AngularInput input;
    int filter = 1;
    for (; file.has(fmt::format("cosine_correction_sn_filter{}", filter)); ++filter) {
      for (const auto& [scan, azimuth_deg] : {std::pair("sn", 0), {"we", 90}}) {
        const std::string variable = fmt::format("cosine_correction_{}_filter{}", scan, filter),
                          wavelength = file.attribute(variable, "centroid_wavelength");
        const std::vector<double> f_b = file.values(variable);
        if (f_b.size() != bench_deg.size())
          throw lambert::bad_input(
              fmt::format("{}: '{}' does not have a value for each bench angle", path, variable));
        input.begin(std::to_string(filter),
                    lambert::to_number(wavelength.substr(0, wavelength.find(' '))).value_or(lambert::kNaN),
                    azimuth_deg);
        for (std::size_t i = 0; i < f_b.size(); ++i) {
          if (!std::isnan(f_b[i] + bench_deg[i])) input.add_f_b(bench_deg[i] - 90, f_b[i]);
        }
        if (const auto missing = std::ranges::count_if(f_b, [](double v) { return std::isnan(v); }))
          output.warn(fmt::format("'{}' lacks {} values", variable, missing));
      }
    }
    if (filter == 1) throw lambert::bad_input(path + ": it has no variable cosine_correction_sn_filter1");
    input.write(output);
    output.fact({.name = "instrument.model", .text = "MFRSR"});
    if (const std::string head = file.attribute("", "head_id"); !head.empty())
      output.fact({.name = "instrument.serial", .text = head});
    output.method(
        "The file's cosine corrections are f_b. Azimuth 0 is north and 90 is east. The values at the two "
        "horizons are placeholders, and are left out.");
  }
};

}  // namespace

LAMBERT_PLUGIN("arm_mfrsr", ArmMfrsr)
