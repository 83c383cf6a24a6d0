#include <fmt/format.h>

#include <set>

#include <lambert/lambert.hpp>

#include "radiometry/plots.hpp"
#include "run_reduction.hpp"

using namespace radiometry;

namespace {

constexpr double kMidVisible_nm = 550;

// How a file's stated uncertainties are correlated is unknown; as one shared error, they never average out.
std::vector<Signals> signals_of_file(const lambert::Table& table) {
  const auto &wavelengths = table.numbers("wavelength_nm"), &azimuths = table.numbers("azimuth_deg"),
             &angles = table.numbers("angle_deg"), &values = table.numbers("signal"), &u = table.numbers("u");
  const std::vector<std::string>& channels = table.at("channel").texts;
  std::vector<Signals> all;
  std::map<std::pair<std::string, double>, std::size_t> index;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto [at, fresh] = index.try_emplace({channels[row], azimuths[row]}, all.size());
    if (fresh) all.push_back({channels[row], wavelengths[row], azimuths[row]});
    const Uncertain signal =
        Uncertain(values[row]).with(Source::stated, 0, angles[row] == 0 ? lambert::kNaN : u[row]);
    all[at->second].by_angle[angles[row]].push_back({angles[row], signal, values[row]});
  }
  return all;
}

// Unpolarised light is the mean of two crossed polarisations (Schotland and Copp 1982, section 2).
std::vector<Scan> unpolarised(const std::vector<Scan>& scans, std::set<std::string>& warnings) {
  std::map<double, std::vector<const Scan*>> planes;
  for (const Scan& scan : scans) planes[scan.azimuth_deg].push_back(&scan);
  std::vector<Scan> result;
  for (const auto& [azimuth_deg, parts] : planes) {
    Scan& merged = result.emplace_back(Scan{azimuth_deg, lambert::kNaN, parts[0]->nodes});
    double imbalance = 0;
    for (const Scan* part : parts) imbalance += cos_deg(2 * part->polarizer_deg);
    if (std::abs(imbalance) > 0.05)
      warnings.insert(
          "the polariser's positions do not add up to unpolarised light; sweep it over 0 and 90 deg");
    const auto n = static_cast<double>(parts.size());
    for (std::size_t k = 1; k < parts.size(); ++k) {
      std::vector<double> angles, responses, defined_angles;
      std::vector<Uncertain> f_b;
      for (const Node& node : parts[k]->nodes) {
        angles.push_back(node.angle_deg);
        responses.push_back(node.response);
        if (!std::isnan(node.f_b.value)) defined_angles.push_back(node.angle_deg), f_b.push_back(node.f_b);
      }
      std::erase_if(merged.nodes, [&](const Node& node) {
        return node.angle_deg < angles.front() - 0.1 || node.angle_deg > angles.back() + 0.1;
      });
      for (Node& node : merged.nodes) {
        node.response += interpolate(angles, responses, node.angle_deg);
        if (!std::isnan(node.f_b.value))
          node.f_b = node.f_b + interpolate(defined_angles, f_b, node.angle_deg);
      }
    }
    for (Node& node : merged.nodes) node = {node.angle_deg, node.response / n, node.f_b / n};
  }
  return result;
}

lambert::Table summary_table(const Hemisphere& hemisphere) {
  lambert::Table table{"summary", "Cosine error in per cent, towards each azimuth and as their mean"};
  std::vector<double> zeniths{10, 20, 30, 40, 50, 60, 70, 75, 80, 85};
  std::erase_if(zeniths, [&](double z) { return !hemisphere.reaches(z); });
  table.add_numbers("zenith_deg", zeniths);
  const auto add = [&](const std::string& name, const auto& of) {
    std::vector<double>& column = table.add_numbers(name);
    for (const double z : zeniths) column.push_back(of(z));
  };
  for (const HalfPlane& half :
       std::span(hemisphere.halves).first(std::min<std::size_t>(8, hemisphere.halves.size()))) {
    add(fmt::format("azimuth_{:.4g}", half.azimuth_deg),
        [&](double z) { return 100 * (half.at(z).value - 1); });
  }
  add("mean", [&](double z) { return 100 * (hemisphere.f_b(z).value - 1); });
  if (hemisphere.f_b(60).known()) add("U_mean", [&](double z) { return 200 * hemisphere.f_b(z).u(); });
  return table;
}

class CosineResponse final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Angular response and cosine error");
    d.gives("response");
    d.gives("polarized");
    d.text("channel",
           "Of several channels, the one that scalar results are given for; by default that nearest 550 nm")
        .optional();
    describe_run_settings(d);
  }
  explicit CosineResponse(lambert::Settings s) : settings_(std::move(s)) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const lambert::Data source = inputs.source();
    const lambert::Table* file = source.find_table("angular");
    if (file == nullptr && source.find_table("readings") == nullptr) {
      throw lambert::no_data(
          "the input is neither a run nor an angular-response file; for a station file, give --with a file "
          "that uses outdoor_calibration");
    }
    output.method(
        "f_b = S(θ) / (S(0) cos θ) for the signal S, and the cosine error is 100 (f_b − 1) per cent (Andújar "
        "and Martínez "
        "2010, equation A.2). "
        "Each plane is normalised by itself, and repeated angles are averaged. f_b is undefined within half "
        "a degree of 90°. "
        "Single figures are means over the half-planes.");
    const Reduced reduced =
        file != nullptr ? Reduced{signals_of_file(*file), {}} : reduce_run(source, settings_, output);
    if (reduced.signals.empty()) throw lambert::no_data("there are no readings with a value");

    std::set<std::string> warnings;
    Response response = normalise(reduced, source.find_fact("relative") != nullptr, output, warnings);
    if (std::isfinite(reduced.signals[0].polarizer_deg)) {
      response.write(output, "polarized");
      for (Channel& channel : response.channels) channel.scans = unpolarised(channel.scans, warnings);
    }
    const Hemisphere hemisphere = response.hemisphere();
    for (const HalfPlane& half : hemisphere.left_out) {
      if (half.reach_deg() < 2) continue;  // stray points about the normal
      warnings.insert(fmt::format(
          "the half-plane at azimuth {:.4g} deg stops at {:.3g} deg, and is left out of the means",
          half.azimuth_deg, half.reach_deg()));
    }
    if (!hemisphere.reaches(60))
      warnings.insert(fmt::format("the data stop at {:.4g} deg, so there is no cosine error at 60 deg",
                                  hemisphere.reach_deg()));
    for (const std::string& warning : warnings) {
      if (!warning.empty()) output.warn(warning);
    }

    response.write(output);
    plot_response(response, output);
    output.table(summary_table(hemisphere));
    const auto error_60 = [](const Hemisphere& h) {
      return h.reaches(60) ? (h.f_b(60) - 1) * 100 : lambert::kNaN;
    };
    output.fact(
        to_fact("error_60_pct", error_60(hemisphere), "%", "Cosine error at 60°" + response.headline_note()));
    if (error_60(hemisphere).known())
      output.table(budget_of(error_60(hemisphere), "the cosine error at 60°, in per cent"));
    response.write_channels(output, "error_60_pct", "Cosine error at 60° (%)", error_60);
  }

 private:
  Response normalise(const Reduced& reduced, bool relative, const lambert::Output& output,
                     std::set<std::string>& warnings) const {
    Response response;
    Normaliser normaliser(reduced.angles, output);
    std::map<std::string, std::size_t> index;
    std::vector<double> at_normal;
    std::string lag, clipping;
    for (const Signals& signals : reduced.signals) {
      const auto [at, fresh] = index.try_emplace(signals.channel, index.size());
      if (fresh) response.channels.push_back({signals.channel, signals.wavelength_nm, {}});
      response.channels[at->second].scans.push_back(normaliser.normalise(signals));
      if (fresh) at_normal.push_back(normaliser.normal_signal());
      if (lag.empty()) lag = check_for_lag(signals);
      if (clipping.empty() && !relative) clipping = check_for_clipping(signals);
    }
    warnings.insert({lag, clipping});

    const auto distance_nm = [](const Channel& c) {
      return std::isnan(c.wavelength_nm) ? lambert::kInfinity : std::abs(c.wavelength_nm - kMidVisible_nm);
    };
    response.headline = static_cast<std::size_t>(
        std::ranges::min_element(response.channels, {}, distance_nm) - response.channels.begin());
    if (settings_.has("channel")) {
      if (!index.contains(settings_.text("channel"))) {
        throw settings_.refuse(
            "channel",
            fmt::format("there is no channel '{}'; they go from '{}' to '{}'", settings_.text("channel"),
                        response.channels.front().name, response.channels.back().name));
      }
      response.headline = index.at(settings_.text("channel"));
    }
    const Channel& headline = response.channels[response.headline];
    for (const Scan& scan : headline.scans) warnings.insert(check_for_spike(scan));
    if (relative) response.at_normal = at_normal[response.headline];
    return response;
  }

  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("cosine_response", CosineResponse)
