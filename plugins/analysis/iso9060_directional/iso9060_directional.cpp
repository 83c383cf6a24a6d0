#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "metrology/channel_warnings.hpp"
#include "radiometry/integrals.hpp"
#include "radiometry/judging.hpp"
#include "radiometry/plots.hpp"

using namespace radiometry;

namespace {

class Iso9060Directional final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Directional response of ISO 9060");
    d.version("0.2.0");
    d.stage("from", "response", "The angular response");
    d.quantity("up_to", "deg", "Largest angle of incidence that counts").otherwise(80).above(0).at_most(90);
    d.quantity("limits", "W/m2", "Of classes A, B and C (those of 2018 are unconfirmed)")
        .list(3)
        .above(0)
        .otherwise("[10 W/m2, 20 W/m2, 30 W/m2]");
    describe_judged(d);
  }
  explicit Iso9060Directional(const lambert::Settings& s)
      : settings_(s), limit_deg_(s.number("up_to")), limits_(s.numbers("limits")) {
    if (!std::ranges::is_sorted(limits_))
      throw s.refuse("limits", "the limits must rise from class A to class C");
  }

  void rehearse(const lambert::Inputs& inputs, const lambert::Output& /*output*/) override {
    const Response response = Response::from(inputs.stage(settings_.text("from")));
    judged_channels(response, settings_);
    require_reach(response.hemisphere(), limit_deg_);
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Response response = Response::from(inputs.stage(settings_.text("from")));
    const Judged judged = judged_channels(response, settings_);
    const std::vector<Uncertain> errors = response.for_each_channel([&](const Hemisphere& h) {
      return h.shortfall(0, limit_deg_).empty() ? largest_directional_error_W_m2(h, limit_deg_)
                                                : lambert::kNaN;
    });
    response.write_channels(output, "max_error_W_m2", "Largest directional error (W/m²)", errors);
    if (!judged.undecided.empty()) {
      // A spectrum's dim ends cost the class, but not the other wavelengths their figures.
      if (response.channels.size() <= metrology::kFewChannels) throw lambert::no_data(judged.undecided);
      return output.warn("there is no class: " + judged.undecided);
    }
    if (response.channels.size() == 1 && response.unanalysed.empty() &&
        (settings_.has("channels") || settings_.has("wavelengths")))
      output.warn("'channels' and 'wavelengths' have no effect, since there is only one channel");
    Uncertain largest = -1;
    const Channel* worst = nullptr;
    for (const std::size_t channel : judged.channels) {
      const Uncertain& error = errors[channel];
      if (std::isnan(error.value)) require_reach(Hemisphere(response.channels[channel].scans), limit_deg_);
      if (worst == nullptr || error.value > largest.value)
        std::tie(largest, worst) = std::pair(error, &response.channels[channel]);
    }
    const Hemisphere hemisphere(worst->scans);
    const auto rank = static_cast<std::size_t>(
        std::ranges::count_if(limits_, [&](double limit) { return room_within(largest.value, limit) < 0; }));

    output.method(
        fmt::format("The error for a beam of 1000 W/m² is 1000 (R − cos θ); the result is its largest size "
                    "in any half-plane up to {}°. "
                    "Classes A, B and C allow {} W/m², with no guard band. These limits have not been "
                    "confirmed against the 2018 text, "
                    "and directional response is only one of a class's criteria.",
                    limit_deg_, fmt::join(limits_, ", ")));
    output.method(fmt::format("Judged: {}{}{}.", judged_halves(hemisphere, limit_deg_),
                              judged.text.empty() ? "" : ", in ", judged.text));
    write_figure(
        output,
        to_fact("max_error_W_m2", largest, "W/m2",
                fmt::format("Largest directional error, to {}°{}", limit_deg_, response.note_of(*worst))),
        largest, "the largest directional error, in W/m²", 1000);
    output.fact(
        {.name = "class",
         .label = "ISO 9060 class, by direction alone" + (judged.text.empty() ? "" : ", of " + judged.text),
         .text = std::array{"A", "B", "C", "none"}[rank]});
    if (limits_ != std::vector<double>{10, 20, 30})
      output.fact({.name = "class.definition",
                   .text = fmt::format("Class by the limits {} W/m²", fmt::join(limits_, ", "))});
    for (const double limit : limits_) {
      if (std::abs(largest.value - limit) < 2 * largest.u())
        output.warn(fmt::format(
            "the largest error is within its expanded uncertainty of the class limit of {} W/m2", limit));
    }
    output.plot(plot(hemisphere, std::min<std::size_t>(rank, 2), response.note_of(*worst)));
  }

 private:
  lambert::Plot plot(const Hemisphere& hemisphere, std::size_t rank, const std::string& note) const {
    lambert::Plot plot{"Directional error for a beam of 1000 W/m²" + note, "Angle of incidence (deg)",
                       "Error (W/m²)"};
    for (const HalfPlane* half : hemisphere.measured()) {
      lambert::Series& series = plot.series.emplace_back(lambert::Series{
          fmt::format("Azimuth {:.4g}°", half->azimuth_deg), half->angles_within(0, limit_deg_)});
      for (const double z : series.x) series.y.push_back(directional_error_W_m2(*half, z).value);
    }
    plot.series.push_back(level(fmt::format("Limit of class {}", "ABC"[rank]), 0, limit_deg_, limits_[rank]));
    plot.series.push_back(level("", 0, limit_deg_, -limits_[rank]));
    return plot;
  }

  lambert::Settings settings_;
  double limit_deg_;
  std::vector<double> limits_;
};

}  // namespace

LAMBERT_PLUGIN("iso9060_directional", Iso9060Directional)
