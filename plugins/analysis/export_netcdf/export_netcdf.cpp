#include <fmt/format.h>

#include <set>

#include <lambert/lambert.hpp>

#include "netcdf/dataset.hpp"
#include "radiometry/integrals.hpp"
#include "radiometry/response.hpp"

using namespace radiometry;

namespace {

// Every angle that any half-plane was measured at.
std::vector<double> common_zeniths(const Hemisphere& hemisphere) {
  std::set<double> all;
  for (const HalfPlane& half : hemisphere.halves) all.insert(half.zenith_deg.begin(), half.zenith_deg.end());
  return {all.begin(), all.end()};
}

class ExportNetcdf final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Export as CF netCDF");
    d.version("0.2.0");
    d.stage("from", "response", "The angular response");
  }
  explicit ExportNetcdf(const lambert::Settings& s) : from_(s.text("from")) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Response response = Response::from(inputs.stage(from_));
    const std::vector<double> zeniths = common_zeniths(response.hemisphere());
    std::vector<double> azimuths = response.hemisphere().azimuths_deg(), f_b, u, f_d, u_f_d, wavelengths;
    std::vector<std::string> names;
    std::size_t longest = 1;
    for (const Channel& channel : response.channels) {
      const Hemisphere hemisphere(channel.scans);
      for (const double azimuth_deg : azimuths) {
        const auto half = std::ranges::find(hemisphere.halves, azimuth_deg, &HalfPlane::azimuth_deg);
        for (const double z : zeniths) {
          const bool measured =
              half != hemisphere.halves.end() && z <= half->reach_deg() && !half->gap_within(z, z);
          const Uncertain value = measured ? half->at(z) : lambert::kNaN;
          f_b.push_back(value.value);
          u.push_back(value.u());
        }
      }
      const Uncertain diffuse =
          diffuse_shortfall(hemisphere).empty() ? diffuse_factor(hemisphere) : lambert::kNaN;
      f_d.push_back(diffuse.value);
      u_f_d.push_back(diffuse.u());
      names.push_back(channel.name), wavelengths.push_back(channel.wavelength_nm);
      longest = std::max(longest, channel.name.size());
    }

    const lambert::Data source = inputs.source();
    const auto fact = [&](const char* name) {
      return source.find_fact(name) != nullptr ? source.find_fact(name)->text : "";
    };
    netcdf::Writer file;
    file.describe(
        {{"Conventions", "CF-1.8"},
         {"title", "Angular response of a radiometer"},
         {"source", source.find_fact("simulated") != nullptr ? "simulated data" : "laboratory measurement"},
         {"history", "written by Lambert, export_netcdf " LAMBERT_PLUGIN_VERSION},
         {"instrument_model", fact("instrument.model")},
         {"instrument_serial", fact("instrument.serial")}});
    const std::vector<int> grid{file.dimension("channel", names.size()),
                                file.dimension("azimuth", azimuths.size()),
                                file.dimension("zenith", zeniths.size())};
    const int name = file.texts("channel_name", grid[0], longest, {{"long_name", "name of the channel"}});
    const auto result = [&](const char* key, std::size_t rank, const char* meaning, const char* ancillary) {
      return file.numbers(key, {grid.begin(), grid.begin() + static_cast<int>(rank)},
                          {{"long_name", meaning},
                           {"units", "1"},
                           {"coordinates", "channel_name wavelength"},
                           {"ancillary_variables", ancillary}});
    };
    const std::vector<std::pair<int, const std::vector<double>*>> variables{
        {file.numbers("wavelength", {grid[0]}, {{"standard_name", "radiation_wavelength"}, {"units", "nm"}}),
         &wavelengths},
        {file.numbers("azimuth", {grid[1]}, {{"long_name", "azimuth of the half-plane"}, {"units", "degree"}},
                      true),
         &azimuths},
        {file.numbers("zenith", {grid[2]}, {{"standard_name", "angle_of_incidence"}, {"units", "degree"}},
                      true),
         &zeniths},
        {result("f_b", 3, "response over the cosine of the angle of incidence", "u_f_b"), &f_b},
        {result("u_f_b", 3, "standard uncertainty of f_b", ""), &u},
        {result("f_d", 1, "response to an isotropic sky", "u_f_d"), &f_d},
        {result("u_f_d", 1, "standard uncertainty of f_d", ""), &u_f_d}};
    for (const auto& [id, values] : variables) file.put_all(id, *values);
    file.put_texts(name, names, longest);
    output.file("response.nc", file.close());
    output.method(
        "The file response.nc among this stage's results holds f_b by channel, azimuth and zenith angle, and "
        "f_d, with their uncertainties.");
  }

 private:
  std::string from_;
};

}  // namespace

LAMBERT_PLUGIN("export_netcdf", ExportNetcdf)
