#include <fmt/format.h>

#include <map>

#include <lambert/lambert.hpp>

#include "radiometry/columns.hpp"
#include "radiometry/integrals.hpp"
#include "radiometry/response.hpp"

using namespace radiometry;

namespace {

constexpr double kEnough_deg = 80;  // the sky beyond gives 3 % of isotropic light

// The sky's radiance towards each azimuth. A single entry stands for all of them.
using Sky = std::map<double, Radiance>;

Sky sky_from(const lambert::Table& table) {
  const lambert::Column *zenith = find_column(table, {"zenith", "angle", "theta"}),
                        *radiance = find_column(table, {"radiance", "luminance"}),
                        *azimuth = find_column(table, {"azimuth"});
  if (zenith == nullptr || radiance == nullptr || zenith == azimuth) {
    throw lambert::bad_input(
        table.name + ": a sky needs the columns zenith_deg and radiance, and may have azimuth_deg; it has " +
        list_of_columns(table));
  }
  std::map<double, std::vector<std::size_t>> rows;
  const std::vector<double> azimuths =
      azimuth != nullptr ? table.numbers(*azimuth) : std::vector(table.rows(), 0.0);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(azimuths[row])) throw lambert::bad_input(table.place(row) + ": a cell is empty");
    rows[wrapped_deg(azimuths[row])].push_back(row);
  }
  Sky sky;
  for (const auto& [azimuth_deg, its_rows] : rows) {
    const Curve curve = curve_of(table, *zenith, *radiance, its_rows);
    if (std::ranges::min(curve.y) < 0 || std::ranges::max(curve.y) == 0)
      throw lambert::bad_input(table.name + ": the radiance must not be negative, nor zero throughout");
    if (curve.x.front() < 0 || curve.x.back() < 45)
      throw lambert::bad_input(table.name + ": the zenith angles must be in degrees, from 0 to 90");
    sky[azimuth_deg] = [curve](double zenith_deg) { return interpolate(curve.x, curve.y, zenith_deg); };
  }
  return sky;
}

// Under an uneven sky, the response towards each azimuth is interpolated between the half-planes.
Uncertain under(const Sky& sky, const Hemisphere& hemisphere) {
  if (sky.size() == 1)
    return hemisphere.mean_of(
        [&](const HalfPlane& half) { return diffuse_factor(half, sky.begin()->second); });
  Uncertain seen;
  double total = 0;
  for (auto sector = sky.begin(); sector != sky.end(); ++sector) {
    const auto before = std::prev(sector == sky.begin() ? sky.end() : sector),
               after = std::next(sector) == sky.end() ? sky.begin() : std::next(sector);
    const double light =
        (wrapped_deg(sector->first - before->first) + wrapped_deg(after->first - sector->first)) *
        sky_irradiance(sector->second);
    const Bracket at = bracket_azimuth(hemisphere.azimuths_deg(), sector->first);
    seen = seen + diffuse_factor(hemisphere.halves[at.below], sector->second) * (light * (1 - at.t)) +
           diffuse_factor(hemisphere.halves[at.above], sector->second) * (light * at.t);
    total += light;
  }
  return seen / total;
}

// Tells one sky from another, whatever its file is called.
std::string fingerprint(const Sky& sky) {
  std::uint32_t hash = 2166136261U;  // FNV-1a
  for (const auto& [azimuth_deg, radiance] : sky) {
    for (int zenith_deg = 0; zenith_deg <= 90; ++zenith_deg) {
      for (const unsigned char c : fmt::format("{:.6g} {:.6g} ", azimuth_deg, radiance(zenith_deg)))
        hash = (hash ^ c) * 16777619U;
    }
  }
  return fmt::format("{:08x}", hash);
}

class DiffuseFactor final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Response to diffuse light");
    d.version("0.2.0");
    d.stage("from", "response", "The angular response");
    d.file("sky",
           "The sky's radiance; a file has the columns zenith_deg, radiance and optionally azimuth_deg")
        .or_one_of({"isotropic", "cie_overcast"})
        .otherwise("isotropic");
  }

  explicit DiffuseFactor(const lambert::Settings& s) : from_(s.text("from")) {
    if (s.text("sky") == "isotropic") {
      std::tie(sky_[0], name_) = std::pair(&isotropic, "isotropic sky");
    } else if (s.text("sky") == "cie_overcast") {
      std::tie(sky_[0], name_) = std::pair(&cie_overcast, "CIE overcast sky");
    } else {
      std::tie(sky_, name_) = std::pair(s.table("sky", sky_from), "tabulated sky");
    }
  }

  void rehearse(const lambert::Inputs& inputs, const lambert::Output& /*output*/) override {
    diffuse_factor(Response::from(inputs.stage(from_)).hemisphere());
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Response response = Response::from(inputs.stage(from_));
    const Hemisphere hemisphere = response.hemisphere();
    if (const std::string why = diffuse_shortfall(hemisphere); !why.empty()) throw lambert::no_data(why);
    const Uncertain f_d = under(sky_, hemisphere);
    output.method(
        fmt::format("f_d = ∫ f_b L sin θ cos θ dθ / ∫ L sin θ cos θ dθ from 0 to 90°, where L is the "
                    "radiance of the {} (Andújar and Martínez 2010, "
                    "equation A.3, has L = 1). f_b is linear between the measured angles, and held beyond "
                    "the last ({:.4g}°).",
                    name_, hemisphere.reach_deg()));
    if (hemisphere.reach_deg() < kEnough_deg - kReachSlack_deg) {
      output.warn(fmt::format(
          "the data stop at {:.4g} deg, so f_b is only assumed for the last {:.0f} % of the light",
          hemisphere.reach_deg(), 100 * std::pow(cos_deg(hemisphere.reach_deg()), 2)));
    }
    write_figure(output, to_fact("f_d", f_d, "1", "Diffuse factor, " + name_ + response.headline_note()), f_d,
                 "f_d", 1);
    if (name_ == "tabulated sky")
      output.fact({.name = "f_d.definition", .text = "Diffuse factor, tabulated sky " + fingerprint(sky_)});
    response.write_channels(output, "f_d", "Diffuse factor", [&](const Hemisphere& h) {
      return diffuse_shortfall(h).empty() ? under(sky_, h) : lambert::kNaN;
    });
    if (hemisphere.halves.size() < 2 || sky_.size() > 1) return;

    lambert::Table table{"azimuths", hemisphere.halves.size() > 2 ? "Diffuse factor of each half-plane" : ""};
    table.add_numbers("azimuth_deg", hemisphere.azimuths_deg());
    auto &values = table.add_numbers("f_d"), &u = table.add_numbers("u_f_d");
    for (const HalfPlane& half : hemisphere.halves) {
      const Uncertain own = diffuse_factor(half, sky_.begin()->second);
      values.push_back(own.value);
      u.push_back(own.u());
    }
    table.add_numbers("weight", hemisphere.weights());
    output.table(table);
  }

 private:
  std::string from_, name_;
  Sky sky_;
};

}  // namespace

LAMBERT_PLUGIN("diffuse_factor", DiffuseFactor)
