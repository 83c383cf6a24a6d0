#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/integrals.hpp"

using namespace radiometry;

namespace {

class CieF2 final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Directional response index f2");
    d.stage("from", "response", "The angular response");
    d.quantity("up_to", "deg", "End of the integral: 80 in ISO/CIE 19476, 85 in many older works")
        .otherwise(80)
        .above(0)
        .at_most(90);
  }
  explicit CieF2(const lambert::Settings& s) : from_(s.text("from")), limit_deg_(s.number("up_to")) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Response response = Response::from(inputs.stage(from_));
    const Hemisphere hemisphere = response.hemisphere();
    require_reach(hemisphere, limit_deg_);
    const auto f2_pct = [&](const Hemisphere& h) {
      return h.reaches(limit_deg_)
                 ? h.mean_of([&](const HalfPlane& half) { return cie_f2(half, limit_deg_) * 100; })
                 : lambert::kNaN;
    };
    output.method(
        fmt::format("f2 = ∫ |f_b − 1| sin 2θ dθ from 0 to {}°, by the trapezoid rule in each of the {} "
                    "half-planes measured, then averaged "
                    "(ISO/CIE 19476, clause 5.5.3, which asks for four).",
                    limit_deg_, hemisphere.halves.size()));
    output.fact(to_fact("f2_pct", f2_pct(hemisphere), "%",
                        fmt::format("CIE f2, to {}°{}", limit_deg_, response.headline_note())));
    if (f2_pct(hemisphere).known()) output.table(budget_of(f2_pct(hemisphere), "f2, in per cent"));
    response.write_channels(output, "f2_pct", "f2 (%)", f2_pct);
  }

 private:
  std::string from_;
  double limit_deg_;
};

}  // namespace

LAMBERT_PLUGIN("cie_f2", CieF2)
