#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/integrals.hpp"
#include "radiometry/plots.hpp"

using namespace radiometry;

namespace {

class Polarization final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Cosine error for polarised light");
    d.version("0.2.0");
    d.stage("from", "polarized", "A cosine_response of a sweep nested under a polariser");
    d.quantity("parallel_at", "deg",
               "The polariser's position when the electric field lies in the plane of incidence")
        .otherwise(0.0);
    d.quantity("up_to", "deg", "Largest angle of incidence that counts").otherwise(85).above(0).at_most(89);
  }
  explicit Polarization(const lambert::Settings& s)
      : from_(s.text("from")), parallel_deg_(s.number("parallel_at")), limit_deg_(s.number("up_to")) {}

  void rehearse(const lambert::Inputs& inputs, const lambert::Output& output) override {
    run(inputs, output);
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const lambert::Data data = inputs.stage(from_);
    if (data.find_table("polarized") == nullptr)
      throw lambert::no_data(
          "the run has no polariser axis; nest the sweep under 'polarizer: [0 deg, 90 deg]'");
    const Response response = Response::from(data, "polarized");
    const Hemisphere parallel = at_position(response.channels[response.headline], parallel_deg_),
                     perpendicular = at_position(response.channels[response.headline], parallel_deg_ + 90);
    const std::string note = response.headline_note();
    const auto errors_pct = [&](double z) {
      const Uncertain along = (parallel.f_b(z) - 1) * 100, across = (perpendicular.f_b(z) - 1) * 100;
      return std::array{along, across, (along + across) / 2, along - across};
    };

    lambert::Table table{"errors"};
    const std::vector<double>& zeniths = table.add_numbers(
        "zenith_deg", parallel.zeniths_deg(std::min(limit_deg_, perpendicular.reach_deg())));
    lambert::Plot plot{"Cosine error by polarisation", "Angle of incidence (deg)", "Cosine error (%)"};
    std::array<Uncertain, 4> largest;
    for (std::size_t kind = 0; kind < largest.size(); ++kind) {
      const std::string name = std::array{"parallel", "perpendicular", "averaged", "differential"}[kind];
      auto &values = table.add_numbers(name + "_pct"), &u = table.add_numbers("u_" + name + "_pct");
      std::vector<Uncertain> errors;
      for (const double z : zeniths) {
        const Uncertain& error = errors.emplace_back(errors_pct(z)[kind]);
        values.push_back(error.value);
        u.push_back(error.u());
      }
      largest[kind] = largest_size(errors);
      plot.series.push_back({name, zeniths, values});
    }
    plot.series.push_back(level("", 0, zeniths.back(), 0));
    if (zeniths.back() < limit_deg_ - kReachSlack_deg)
      output.warn(fmt::format("the data stop at {:.4g} deg, short of {} deg", zeniths.back(), limit_deg_));

    output.method(
        "The cosine errors C∥ and C⊥ are each normalised at 0°, and averaged over the half-planes. The "
        "averaged error (C∥ + C⊥) / 2 is that for "
        "unpolarised light; the differential error is C∥ − C⊥ (Schotland and Copp 1982, equation 1).");
    output.table(table);
    output.plot(plot);
    if (zeniths.back() >= 70 && parallel.reaches(70) && perpendicular.reaches(70))
      output.fact(to_fact("differential_70_pct", errors_pct(70)[3], "%",
                          "Differential polarisation error at 70°" + note));
    output.fact(to_fact("max_differential_pct", largest[3], "%",
                        fmt::format("Largest differential error, to {:.4g}°{}", zeniths.back(), note)));
    output.fact(to_fact("max_averaged_pct", largest[2], "%",
                        fmt::format("Largest averaged cosine error, to {:.4g}°{}", zeniths.back(), note)));
    std::vector<Uncertain> of_each;
    of_each.reserve(response.channels.size());
    for (const Channel& channel : response.channels) of_each.push_back(largest_differential_pct(channel));
    response.write_channels(output, "max_differential_pct", "Largest differential error (%)", of_each);
  }

 private:
  // NaN for a channel that lacks either polarisation, as a pixel that saturates in one does.
  Uncertain largest_differential_pct(const Channel& channel) const {
    try {
      const Hemisphere parallel = at_position(channel, parallel_deg_),
                       perpendicular = at_position(channel, parallel_deg_ + 90);
      std::vector<Uncertain> errors;
      for (const double z : parallel.zeniths_deg(std::min(limit_deg_, perpendicular.reach_deg())))
        errors.push_back((parallel.f_b(z) - perpendicular.f_b(z)) * 100);
      return largest_size(errors);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_NO_DATA) throw;
      return lambert::kNaN;
    }
  }

  static Hemisphere at_position(const Channel& channel, double position_deg) {
    std::vector<Scan> scans = channel.scans;
    std::erase_if(scans, [&](const Scan& scan) {
      return std::abs(sin_deg(scan.polarizer_deg - position_deg)) > sin_deg(1);
    });
    if (scans.empty())
      throw lambert::no_data(fmt::format("there is no sweep with the polariser at {} deg", position_deg));
    return Hemisphere(scans);
  }

  std::string from_;
  double parallel_deg_, limit_deg_;
};

}  // namespace

LAMBERT_PLUGIN("polarization", Polarization)
