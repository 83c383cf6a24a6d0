#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/response.hpp"

using namespace radiometry;

namespace {

class ExportBrewer final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Export as a Brewer angular response file");
    d.version("0.2.0");
    d.stage("from", "response", "The angular response; azimuth 0 is taken as north, and 90 as east");
  }
  explicit ExportBrewer(const lambert::Settings& s) : from_(s.text("from")) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    constexpr std::array kAzimuths_deg{0.0, 270.0, 180.0, 90.0};
    const Response response = Response::from(inputs.stage(from_));
    const Hemisphere hemisphere = response.hemisphere();
    const std::vector<double> measured = hemisphere.azimuths_deg();
    std::string text = inputs.source().find_fact("simulated") != nullptr ? "%Simulated data\n" : "";
    text += "%Zenith\n%angle (deg)\n%North West South East North West South East\n";
    for (int z = 0; z <= 85 && hemisphere.reaches(z); z += 5) {
      std::vector<double> responses, f_b;
      for (const double azimuth_deg : kAzimuths_deg) {
        const Bracket at = bracket_azimuth(measured, azimuth_deg);
        f_b.push_back(std::lerp(hemisphere.halves[at.below].at(z).value,
                                hemisphere.halves[at.above].at(z).value, at.t));
        responses.push_back(f_b.back() * cos_deg(z));
      }
      text += fmt::format("{} {:.4f} {:.4f}\n", z, fmt::join(responses, " "), fmt::join(f_b, " "));
    }
    const bool all_measured = std::ranges::all_of(
        kAzimuths_deg, [&](double a) { return std::ranges::find(measured, a) != measured.end(); });
    if (!all_measured)
      output.warn(
          "not all of north, west, south and east were measured; the others are interpolated in azimuth");
    if (!hemisphere.reaches(85))
      output.warn(fmt::format("the data stop at {:.4g} deg, and so does the file", hemisphere.reach_deg()));
    output.file("arf.dat", text);
    output.method(
        "The file arf.dat among this stage's results holds the response and f_b towards four azimuths, every "
        "5°" +
        response.headline_note() + ".");
  }

 private:
  std::string from_;
};

}  // namespace

LAMBERT_PLUGIN("export_brewer", ExportBrewer)
