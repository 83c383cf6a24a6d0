#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/integrals.hpp"
#include "radiometry/response.hpp"

using namespace radiometry;

namespace {

class CieF2 final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Directional response index f2");
    d.version("0.2.0");
    d.stage("from", "response", "The angular response");
    d.quantity("up_to", "deg", "End of the integral: 80 in ISO/CIE 19476, 85 in many older works")
        .otherwise(80)
        .above(0)
        .at_most(90);
  }
  explicit CieF2(const lambert::Settings& s) : from_(s.text("from")), limit_deg_(s.number("up_to")) {}

  void rehearse(const lambert::Inputs& inputs, const lambert::Output& /*output*/) override {
    require_reach(Response::from(inputs.stage(from_)).hemisphere(), limit_deg_);
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Response response = Response::from(inputs.stage(from_));
    const Hemisphere hemisphere = response.hemisphere();
    require_reach(hemisphere, limit_deg_);
    const auto f2_pct = [&](const Hemisphere& h) {
      return h.shortfall(0, limit_deg_).empty()
                 ? h.mean_of([&](const HalfPlane& half) { return cie_f2(half, limit_deg_) * 100; })
                 : lambert::kNaN;
    };
    output.method(
        fmt::format("f2 = ∫ |f_b − 1| sin 2θ dθ from 0 to {}°, by the trapezoid rule in each of the {} "
                    "half-planes measured, then averaged by the azimuths that each stands for "
                    "(ISO/CIE 19476, clause 5.5.3, which asks for four).",
                    limit_deg_, hemisphere.halves.size()));
    const Uncertain f2 = f2_pct(hemisphere);
    write_figure(
        output,
        to_fact("f2_pct", f2, "%", fmt::format("CIE f2, to {}°{}", limit_deg_, response.headline_note())), f2,
        "f2, in per cent", 100);
    response.write_channels(output, "f2_pct", "f2 (%)", f2_pct);
  }

 private:
  std::string from_;
  double limit_deg_;
};

}  // namespace

LAMBERT_PLUGIN("cie_f2", CieF2)
