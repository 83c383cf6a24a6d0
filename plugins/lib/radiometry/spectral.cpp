#include "radiometry/spectral.hpp"

#include <filesystem>

#include "radiometry/maths.hpp"

namespace radiometry {
namespace {

Curve spectral_response(const lambert::Table& table) {
  const lambert::Column* wavelength = find_column(table, {"wavelength", "lambda", "wl", "nm"});
  const lambert::Column* weight =
      find_column(table, {"response", "responsivity", "srf", "weight", "sensitivity"});
  if (table.columns.size() == 2 && wavelength == nullptr)
    wavelength = &table.columns[weight == &table.columns[0] ? 1 : 0];
  if (table.columns.size() == 2) weight = &table.columns[wavelength == &table.columns[0] ? 1 : 0];
  if (wavelength == nullptr || weight == nullptr) {
    throw lambert::bad_input(table.name + ": expected the columns wavelength_nm and response, but it has " +
                             list_of_columns(table));
  }
  Curve curve = curve_of(table, *wavelength, *weight);
  if (curve.x.back() < 100 || curve.x.front() > 2500)
    throw lambert::bad_input(table.name + ": the wavelengths must be in nm");
  return curve;
}

}  // namespace

double erythemal_weight(double wavelength_nm) {
  if (wavelength_nm <= 298) return 1;
  if (wavelength_nm <= 328) return std::pow(10, 0.094 * (298 - wavelength_nm));
  return wavelength_nm <= 400 ? std::pow(10, 0.015 * (140 - wavelength_nm)) : 0;
}

void Weighting::describe(lambert::Parameter& parent) {
  parent.file("response", "The instrument's spectral response: columns wavelength_nm and response")
      .or_one_of({"erythemal"})
      .otherwise("erythemal");
}

Weighting::Weighting(const lambert::Settings& settings) : name_("the CIE 1998 erythemal curve") {
  if (settings.text("response") == "erythemal") return;
  curve_ = settings.table("response", spectral_response);
  name_ = "the spectral response in " + std::filesystem::path(settings.text("response")).filename().string();
}

double Weighting::operator()(double wavelength_nm) const {
  if (curve_.x.empty()) return erythemal_weight(wavelength_nm);
  return wavelength_nm < curve_.x.front() || wavelength_nm > curve_.x.back()
             ? 0
             : interpolate(curve_.x, curve_.y, wavelength_nm);
}

double Weighting::direct_fraction(std::span<const double> wavelengths_nm, std::span<const double> direct,
                                  std::span<const double> diffuse) const {
  double beam = 0, global = 0;
  for (std::size_t i = 0; i < wavelengths_nm.size(); ++i) {
    const double width_nm = wavelengths_nm[std::min(i + 1, wavelengths_nm.size() - 1)] -
                            wavelengths_nm[std::max<std::size_t>(i, 1) - 1];
    const double weight = (*this)(wavelengths_nm[i]) * width_nm;
    beam += weight * direct[i];
    global += weight * (direct[i] + diffuse[i]);
  }
  if (!(global > 0))
    throw lambert::bad_input("the spectra hold no light where the spectral response is above zero",
                             "response");
  return beam / global;
}

void write_direct_fraction(const Curve& r, const lambert::Output& output) {
  lambert::Table table{"direct_fraction"};
  table.add_numbers("zenith_deg", r.x);
  table.add_numbers("r", r.y);
  output.table(table);
  output.plot({"Direct fraction of the weighted global irradiance",
               "Solar zenith angle (deg)",
               "r",
               {{"", r.x, r.y}},
               0});
}

Curve read_direct_fraction(const lambert::Data& data) {
  const lambert::Table& table = data.table("direct_fraction");
  Curve r = curve_of(table, table.at("zenith_deg"), table.at("r"));
  if (std::ranges::min(r.y) < 0 || std::ranges::max(r.y) > 1)
    throw lambert::bad_input("a direct fraction must lie between 0 and 1");
  return r;
}

}  // namespace radiometry
