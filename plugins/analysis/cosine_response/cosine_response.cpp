#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "inputs.hpp"
#include "metrology/influences.hpp"
#include "metrology/net_settings.hpp"
#include "radiometry/plots.hpp"
#include "radiometry/symptoms.hpp"

using namespace radiometry;

namespace {

lambert::Table summary_table(const Hemisphere& hemisphere) {
  constexpr std::size_t kMostHalves = 8;
  lambert::Table table{"summary", "Cosine error in per cent, towards each azimuth and as their mean"};
  std::vector<double> zeniths{10, 20, 30, 40, 50, 60, 70, 75, 80, 85};
  std::erase_if(zeniths, [&](double z) { return !hemisphere.reaches(z); });
  table.add_numbers("zenith_deg", zeniths);
  const auto add = [&](const std::string& name, const auto& of) {
    std::vector<double>& column = table.add_numbers(name);
    for (const double z : zeniths) column.push_back(of(z));
  };
  const auto halves = std::span(hemisphere.halves).first(std::min(kMostHalves, hemisphere.halves.size()));
  for (const HalfPlane& half : halves) {
    add(fmt::format("azimuth_{:.4g}", half.azimuth_deg),
        [&](double z) { return half.reaches(z) ? 100 * (half.at(z).value - 1) : lambert::kNaN; });
  }
  add("mean", [&](double z) { return 100 * (hemisphere.f_b(z).value - 1); });
  if (!hemisphere.f_b(60).known()) return table;
  add("U_mean", [&](double z) { return 200 * hemisphere.f_b(z).u(); });
  for (const HalfPlane& half : halves) {
    add(fmt::format("u_azimuth_{:.4g}", half.azimuth_deg),
        [&](double z) { return half.reaches(z) ? 100 * half.at(z).u() : lambert::kNaN; });
  }
  return table;
}

std::vector<std::string> warnings_of_halves(const Hemisphere& hemisphere) {
  constexpr std::size_t kMostNamed = 4;
  std::vector<std::string> warnings;
  for (const HalfPlane* half : hemisphere.measured()) {
    if (!hemisphere.stops_short(*half) || warnings.size() == kMostNamed) continue;
    warnings.push_back(fmt::format("the half-plane at azimuth {:.4g} deg stops at {:.3g} deg, and {}",
                                   half->azimuth_deg, half->reach_deg(),
                                   std::isinf(half->borrowed_from_deg)
                                       ? "is left out of the means"
                                       : "beyond that the means take it to follow its neighbour"));
  }
  if (const std::string why = hemisphere.shortfall(60, 60); !why.empty())
    warnings.push_back("there is no cosine error at 60 deg: " + why);
  return warnings;
}

// The ends of a spectrum are often noise, so of many channels only the headline is looked at.
void warn_of_symptoms(const Response& response, const lambert::Output& output) {
  constexpr std::size_t kFewChannels = 16;
  for (const Channel& channel : response.channels) {
    if (response.channels.size() > kFewChannels && &channel != &response.channels[response.headline])
      continue;
    std::string spike;
    for (const Scan& scan : channel.scans) spike = spike.empty() ? check_for_spike(scan) : spike;
    for (const std::string& warning : {spike, check_for_sense(Hemisphere(channel.scans))}) {
      if (!warning.empty()) output.warn(warning + response.note_of(channel));
    }
  }
}

class CosineResponse final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Angular response and cosine error");
    d.version("0.2.0");
    d.gives("response");
    d.gives("polarized");
    d.text("channel",
           "Of several channels, the one that results and verdicts are given for, by name or as '490 nm'; by "
           "default "
           "results are for that nearest 550 nm, and verdicts for all")
        .optional();
    describe_run(d);
  }
  explicit CosineResponse(lambert::Settings s) : settings_(std::move(s)) {
    metrology::check_net_settings(settings_);
  }

  void rehearse(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Response response = publish(gather_run(inputs.view(), settings_, output, true), output);
    for (const std::string& warning : warnings_of_halves(response.hemisphere())) output.warn(warning);
    response.write_choice(output);
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    output.method(
        "f_b = S(θ) / (S(0) cos θ) for the signal S, and the cosine error is 100 (f_b − 1) per cent (Andújar "
        "and Martínez 2010, equation A.2). Each plane is normalised by itself, and repeated angles are "
        "averaged. f_b is "
        "undefined within half a degree of 90°. Single figures are means over the half-planes, each weighted "
        "by the "
        "azimuths that it stands for.");
    const Response response = publish(gather(inputs, output), output);
    const Hemisphere hemisphere = response.hemisphere();
    for (const std::string& warning : warnings_of_halves(hemisphere)) output.warn(warning);
    warn_of_symptoms(response, output);
    plot_response(response, output);
    output.table(summary_table(hemisphere));

    const auto error_60 = [](const Hemisphere& h) {
      return h.reaches(60) ? (h.f_b(60) - 1) * 100 : lambert::kNaN;
    };
    const Uncertain error_pct = error_60(hemisphere);
    write_figure(output,
                 to_fact("error_60_pct", error_pct, "%", "Cosine error at 60°" + response.headline_note()),
                 error_pct, "the cosine error at 60°, in per cent", 100);
    response.write_channels(output, "error_60_pct", "Cosine error at 60° (%)", error_60);
  }

 private:
  Gathered gather(const lambert::Inputs& inputs, const lambert::Output& output) const {
    if (metrology::is_run(inputs.view())) return gather_run(inputs.view(), settings_, output, false);
    const lambert::Data source = inputs.source();
    if (source.find_table("angular") != nullptr) {
      metrology::Influences influences;
      influences.add_own_terms(settings_, "");
      influences.leave_out("whatever the file's own uncertainty leaves out");
      influences.write(output);
      return gather_file(source, settings_);
    }
    throw lambert::no_data(
        "the input is neither a run nor an angular-response file; for a station file, give --with a file "
        "that uses outdoor_calibration");
  }

  // Writes the response, for unpolarised light, and returns it as later stages will see it.
  static Response publish(Gathered gathered, const lambert::Output& output) {
    for (const std::string& warning : gathered.warnings) output.warn(warning);
    Response& response = gathered.response;
    if (std::isfinite(response.channels[0].scans[0].polarizer_deg)) {
      response.write(output, "polarized");
      if (!adds_up_to_unpolarised(response.channels[response.headline].scans))
        output.warn(
            "the polariser's positions do not add up to unpolarised light; sweep it over 0 and 90 deg");
      for (Channel& channel : response.channels) channel.scans = unpolarised(channel.scans);
    }
    response.write(output);
    return std::move(response);
  }

  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("cosine_response", CosineResponse)
