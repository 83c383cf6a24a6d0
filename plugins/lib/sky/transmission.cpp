#include "sky/transmission.hpp"

#include <fmt/format.h>

namespace sky {

lambert::Series curve_of(const EffectiveResponse& response, std::string label, double scale) {
  lambert::Series series{std::move(label)};
  for (int z = 0; z <= 80; z += 2) series.x.push_back(z), series.y.push_back(scale * response.at(z));
  return series;
}

TransmissionTable TransmissionTable::from(const lambert::Table& table) {
  if (table.rows() == 0 || table.find("t_mean") == nullptr || table.at("clear_sky").texts.empty()) {
    throw lambert::bad_input(table.name + ": expected the table 'transmission' of an outdoor_calibration");
  }
  const auto first = [&](const char* column) { return table.numbers(column)[0]; };
  TransmissionTable result{{},
                           {table.at("clear_sky").texts[0], first("water_cm"), first("ozone_cm"),
                            first("aerosol_380"), first("aerosol_500")}};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto at = [&](const char* column) { return table.numbers(column)[row]; };
    if (std::isnan(at("t_mean") + at("a") + at("z0_deg")))
      throw lambert::bad_input(table.place(row) + ": a cell is empty");
    result.bins.push_back({at("t_low"),
                           at("t_high"),
                           at("t_mean"),
                           at("rows"),
                           {at("a"), at("z0_deg"), at("b_per_deg")},
                           at("u_a"),
                           table.find("level") != nullptr ? at("level") : 1});
  }
  std::ranges::sort(result.bins, {}, &TransmissionBin::mean);
  return result;
}

TransmissionTable::Value TransmissionTable::at(double zenith_deg, double transmission) const {
  const auto above =
      std::min(std::ranges::lower_bound(bins, transmission, {}, &TransmissionBin::mean), bins.end() - 1);
  const auto below = above == bins.begin() ? above : above - 1;
  const double t =
      above == below ? 0 : std::clamp((transmission - below->mean) / (above->mean - below->mean), 0.0, 1.0);
  const double z = std::min(zenith_deg, kEffectiveReach_deg);
  const double by_a = 1 - EffectiveResponse{0, below->response.z0_deg}.at(z);
  return {std::lerp(below->level * below->response.at(z), above->level * above->response.at(z), t),
          std::abs(by_a) * std::lerp(below->u_a, above->u_a, t)};
}

void TransmissionTable::write(const lambert::Output& output,
                              const std::vector<lambert::Series>& others) const {
  if (bins.empty()) return;
  lambert::Table table{"transmission"};
  const auto add = [&](const char* name, auto of) -> const std::vector<double>& {
    std::vector<double>& column = table.add_numbers(name);
    for (const TransmissionBin& bin : bins) column.push_back(of(bin));
    return column;
  };
  add("t_low", [](auto& bin) { return bin.low; });
  add("t_high", [](auto& bin) { return bin.high; });
  const auto& means = add("t_mean", [](auto& bin) { return bin.mean; });
  const auto& a = add("a", [](auto& bin) { return bin.response.a; });
  std::vector<double> band = add("u_a", [](auto& bin) { return bin.u_a; });
  add("rows", [](auto& bin) { return bin.rows; });
  add("z0_deg", [](auto& bin) { return bin.response.z0_deg; });
  add("b_per_deg", [](auto& bin) { return bin.response.b_per_deg; });
  table.add_texts("clear_sky", std::vector(bins.size(), clear_sky.model));
  for (const auto& [name, value] : {std::pair("water_cm", clear_sky.water_cm),
                                    {"ozone_cm", clear_sky.ozone_cm},
                                    {"aerosol_380", clear_sky.aerosol_380},
                                    {"aerosol_500", clear_sky.aerosol_500}}) {
    table.add_numbers(name, std::vector(bins.size(), value));
  }
  add("level", [](auto& bin) { return bin.level; });
  output.table(table);

  lambert::Plot curves{"Effective response in each range of transmission", "Solar zenith angle (deg)",
                       "Response, 1 in sunshine at 45°"};
  for (const TransmissionBin& bin : bins)
    curves.series.push_back(curve_of(bin.response, fmt::format("T = {:.2f}", bin.mean), bin.level));
  // At least a per cent each way, so that a flat response looks flat.
  std::tie(curves.y_minimum, curves.y_maximum) = std::pair(0.99, 1.01);
  for (const lambert::Series& curve : curves.series) {
    curves.y_minimum = std::min(curves.y_minimum, std::ranges::min(curve.y));
    curves.y_maximum = std::max(curves.y_maximum, std::ranges::max(curve.y));
  }
  output.plot(curves);
  if (bins.size() < 2) return;
  for (double& u : band) u *= 2;
  lambert::Plot trend{
      "The coefficient a against transmission",
      "Transmission T",
      "a",
      {{"a, with its expanded uncertainty", means, a, LAMBERT_LINE, band}, {"", means, a, LAMBERT_POINTS}}};
  trend.series.insert(trend.series.end(), others.begin(), others.end());
  output.plot(trend);
}

}  // namespace sky
