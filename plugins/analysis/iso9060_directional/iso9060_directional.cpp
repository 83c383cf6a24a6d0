#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/integrals.hpp"
#include "radiometry/plots.hpp"

using namespace radiometry;

namespace {

std::vector<double> angles_up_to(const HalfPlane& half, double limit_deg) {
  std::vector<double> angles = half.zenith_deg;
  std::erase_if(angles, [&](double z) { return z >= limit_deg; });
  if (half.reach_deg() >= limit_deg) angles.push_back(limit_deg);
  return angles;
}

Uncertain largest_error_W_m2(const Hemisphere& hemisphere, double limit_deg) {
  Uncertain largest;
  for (const HalfPlane& half : hemisphere.halves) {
    for (const double z : angles_up_to(half, limit_deg)) {
      const Uncertain error = magnitude(directional_error_W_m2(half, z));
      if (error.value > largest.value) largest = error;
    }
  }
  return largest;
}

class Iso9060Directional final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Directional response of ISO 9060");
    d.stage("from", "response", "The angular response");
    d.quantity("up_to", "deg", "Largest angle of incidence that counts").otherwise(80).above(0).at_most(90);
    d.quantity("limits", "W/m2", "Of classes A, B and C (those of 2018 are unconfirmed)")
        .list(3)
        .above(0)
        .otherwise("[10 W/m2, 20 W/m2, 30 W/m2]");
  }
  explicit Iso9060Directional(const lambert::Settings& s)
      : from_(s.text("from")), limit_deg_(s.number("up_to")), limits_(s.numbers("limits")) {
    if (!std::ranges::is_sorted(limits_))
      throw s.refuse("limits", "the limits must rise from class A to class C");
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Response response = Response::from(inputs.stage(from_));
    const Hemisphere hemisphere = response.hemisphere();
    require_reach(hemisphere, limit_deg_);
    const Uncertain largest = largest_error_W_m2(hemisphere, limit_deg_);
    const auto rank =
        static_cast<std::size_t>(std::ranges::lower_bound(limits_, largest.value) - limits_.begin());

    output.method(
        fmt::format("The error for a beam of 1000 W/m² is 1000 (R − cos θ); the result is its largest size "
                    "in any half-plane up to {}°. "
                    "Classes A, B and C allow {} W/m², with no guard band. These limits have not been "
                    "confirmed against the 2018 text, "
                    "and directional response is only one of a class's criteria.",
                    limit_deg_, fmt::join(limits_, ", ")));
    output.fact(
        to_fact("max_error_W_m2", largest, "W/m2",
                fmt::format("Largest directional error, to {}°{}", limit_deg_, response.headline_note())));
    output.fact({.name = "class",
                 .label = "ISO 9060 class, by direction alone",
                 .text = std::array{"A", "B", "C", "none"}[rank]});
    for (const double limit : limits_) {
      if (std::abs(largest.value - limit) < 2 * largest.u())
        output.warn(fmt::format(
            "the largest error is within its expanded uncertainty of the class limit of {} W/m2", limit));
    }
    response.write_channels(output, "max_error_W_m2", "Largest directional error (W/m²)",
                            [&](const Hemisphere& h) { return largest_error_W_m2(h, limit_deg_); });
    output.plot(plot(hemisphere, std::min<std::size_t>(rank, 2)));
    if (largest.known()) output.table(budget_of(largest, "the largest directional error, in W/m²"));
  }

 private:
  lambert::Plot plot(const Hemisphere& hemisphere, std::size_t rank) const {
    lambert::Plot plot{"Directional error for a beam of 1000 W/m²", "Angle of incidence (deg)",
                       "Error (W/m²)"};
    for (const HalfPlane& half : hemisphere.halves) {
      lambert::Series& series = plot.series.emplace_back(
          lambert::Series{fmt::format("Azimuth {:.4g}°", half.azimuth_deg), angles_up_to(half, limit_deg_)});
      for (const double z : series.x) series.y.push_back(directional_error_W_m2(half, z).value);
    }
    plot.series.push_back(level(fmt::format("Limit of class {}", "ABC"[rank]), 0, limit_deg_, limits_[rank]));
    plot.series.push_back(level("", 0, limit_deg_, -limits_[rank]));
    return plot;
  }

  std::string from_;
  double limit_deg_;
  std::vector<double> limits_;
};

}  // namespace

LAMBERT_PLUGIN("iso9060_directional", Iso9060Directional)
