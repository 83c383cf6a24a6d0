#include "simulation/detector.hpp"

#include "simulation/curve.hpp"

namespace simulation {
namespace {

std::map<double, double> responsivities_from(const lambert::Table& table) {
  const std::vector<double>& wavelengths_nm = table.numbers("wavelength_nm");
  const std::vector<double>& values = table.numbers("responsivity");
  std::map<double, double> found;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(wavelengths_nm[row] + values[row]))
      throw lambert::bad_input(table.place(row) + ": a cell is empty");
    found[wavelengths_nm[row]] = values[row];
  }
  if (found.empty()) throw lambert::bad_input(table.name + ": the table has no rows");
  return found;
}

}  // namespace

void Detector::describe(lambert::Parameter& group) {
  group.quantity("signal", "mV", "Signal at normal incidence").otherwise(50).above(0);
  group.quantity("offset", "mV", "Signal in the dark").otherwise(0.4);
  group.quantity("noise", "mV", "Standard deviation of a sample").otherwise(0.002).at_least(0);
  group.quantity("time_constant", "s", "Time to cover 63 % of a step").otherwise(0.2).above(0);
  group.quantity("slow_share", "%", "The part of a step that follows a second time constant")
      .otherwise(0.0)
      .between(-100, 100);
  group.quantity("slow_time_constant", "s", "That time constant").otherwise(10).above(0);
  group
      .file("responsivity",
            "What multiplies the signal behind a monochromator; a file has wavelength_nm and responsivity")
      .or_one_of({"flat", "silicon", "photopic"})
      .otherwise("flat");
  group.quantity("temperature_coefficient", "%/K", "Change of the signal, from 25 degC")
      .otherwise(0.0)
      .between(-5, 5);
  group.quantity("offset_coefficient", "mV/K", "Change of the offset, from 25 degC").otherwise(0.0);
  group.quantity("nonlinearity", "%", "Excess of its gain at the full signal; it grows with the light")
      .otherwise(0.0)
      .between(-30, 30);
  group.quantity("plane_offset", "mm", "How far behind the rail's mark it receives the light")
      .otherwise(0.0)
      .between(-100, 100);
}

Detector::Detector(const lambert::Settings& group)
    : preset_(group.text("responsivity")),
      signal_V_(group.number("signal") / 1000),
      offset_V_(group.number("offset") / 1000),
      noise_V_(group.number("noise") / 1000),
      lag_s_(group.number("time_constant")),
      slow_share_(group.number("slow_share") / 100),
      slow_lag_s_(group.number("slow_time_constant")),
      gain_per_K_(group.number("temperature_coefficient") / 100),
      offset_V_per_K_(group.number("offset_coefficient") / 1000),
      nonlinearity_(group.number("nonlinearity") / 100),
      plane_offset_mm_(group.number("plane_offset")) {
  if (preset_ != "flat" && preset_ != "silicon" && preset_ != "photopic")
    responsivities_ = group.table("responsivity", responsivities_from);
}

double Detector::responsivity(std::optional<double> wavelength_nm) const {
  if (!wavelength_nm || preset_ == "flat") return 1;
  // An electron for each photon, up to the band gap.
  if (preset_ == "silicon") return *wavelength_nm / 555 / (1 + std::exp((*wavelength_nm - 1050) / 25));
  // A bell curve: near the eye's, as a photometer is, but not the same.
  if (preset_ == "photopic") return std::exp(-std::pow((*wavelength_nm - 559) / 59, 2));
  return read_off(responsivities_, *wavelength_nm);
}

void Detector::expose(double light, double dt_s) {
  fast_ = std::lerp(light, fast_, std::exp(-dt_s / lag_s_));
  if (slow_share_ != 0) slow_ = std::lerp(light, slow_, std::exp(-dt_s / slow_lag_s_));
}

double Detector::output_V(double temperature_degC, double flicker, Chance& chance) const {
  const double warmer_K = temperature_degC - 25, light = std::lerp(fast_, slow_, slow_share_);
  const double gain = (1 + nonlinearity_ * light) * (1 + gain_per_K_ * warmer_K);
  const double lit_V = signal_V_ * light * gain * (1 + chance.normal(flicker));
  return offset_V_ + offset_V_per_K_ * warmer_K + lit_V + chance.normal(noise_V_);
}

}  // namespace simulation
