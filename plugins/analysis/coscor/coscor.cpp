#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/integrals.hpp"
#include "radiometry/plots.hpp"
#include "radiometry/spectral.hpp"

using namespace radiometry;

namespace {

class Coscor final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Cosine correction against solar zenith angle");
    d.version("0.2.0");
    d.gives("coscor");
    d.stage("from", "response", "The angular response");
    d.stage("direct_fraction", "direct_fraction", "Where r comes from").optional();
    d.number("r", "A constant direct fraction, in place of a stage's").optional().between(0, 1);
    d.number("u_r", "Standard uncertainty of r").optional().between(0, 1);
  }
  explicit Coscor(const lambert::Settings& s) : settings_(s) {
    if (s.has("r") == s.has("direct_fraction"))
      throw lambert::bad_input("give either 'direct_fraction: STAGE' or a constant 'r'");
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Response response = Response::from(inputs.stage(settings_.text("from")));
    const Hemisphere hemisphere = response.hemisphere();
    const Uncertain f_d = diffuse_factor(hemisphere);
    const bool constant = settings_.has("r");
    const Curve r = constant ? Curve{{0, 90}, std::vector(2, settings_.number("r"))}
                             : read_direct_fraction(inputs.stage(settings_.text("direct_fraction")));
    const auto at = [&](double zenith_deg) {
      const Uncertain f_b = hemisphere.f_b(zenith_deg);
      Uncertain factor = coscor(f_b, f_d, interpolate(r.x, r.y, zenith_deg));
      if (settings_.has("u_r"))
        factor.with(Source::stated, 1,
                    settings_.number("u_r") * (f_d.value - f_b.value) * factor.value * factor.value);
      return factor;
    };

    lambert::Table table{"coscor"};
    auto &zeniths = table.add_numbers("zenith_deg"), &fractions = table.add_numbers("r"),
         &f_b = table.add_numbers("f_b"), &factors = table.add_numbers("coscor"),
         &u = table.add_numbers("u_coscor");
    std::vector<double> band;
    for (int z = 0; z < 90 && hemisphere.reaches(z); ++z) {
      if (z < r.x.front() || z > r.x.back()) continue;
      zeniths.push_back(z);
      fractions.push_back(interpolate(r.x, r.y, z));
      f_b.push_back(hemisphere.f_b(z).value);
      factors.push_back(at(z).value);
      u.push_back(at(z).u());
      band.push_back(2 * u.back());
    }
    if (zeniths.empty()) throw lambert::no_data("the response and the direct fraction share no zenith angle");
    output.method(fmt::format(
        "COSCOR = 1 / (f_b r + f_d (1 − r)) (Andújar and Martínez 2010, equation A.1), with f_b the mean of "
        "the half-planes, "
        "f_d for an isotropic sky, and r {}. Multiply a reading by it. {}",
        constant ? fmt::format("= {}", r.y[0]) : "from the stage '" + settings_.text("direct_fraction") + "'",
        settings_.has("u_r") ? "" : "r is taken as exact."));
    if (zeniths.back() < 80)
      output.warn(fmt::format("the data stop at {} deg, and so does the correction", zeniths.back()));
    output.table(table);
    output.plot({"Cosine correction" + response.headline_note(),
                 "Solar zenith angle (deg)",
                 "COSCOR",
                 {{"With the sun out", zeniths, factors, LAMBERT_LINE, band},
                  level("Overcast: 1 / f_d", zeniths.front(), zeniths.back(), 1 / f_d.value)}});
    if (zeniths.front() <= 60 && zeniths.back() >= 60)
      output.fact(to_fact("coscor_60", at(60), "1", "COSCOR at 60°" + response.headline_note()));
    output.fact(to_fact("coscor_overcast", 1 / f_d, "1", "COSCOR, overcast" + response.headline_note()));
    response.write_channels(output, "coscor_60", "COSCOR at 60°", [&](const Hemisphere& h) {
      return h.reaches(60) && diffuse_shortfall(h).empty()
                 ? coscor(h.f_b(60), diffuse_factor(h), interpolate(r.x, r.y, 60))
                 : lambert::kNaN;
    });
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("coscor", Coscor)
