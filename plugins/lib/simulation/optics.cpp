#include "simulation/optics.hpp"

#include <cmath>

namespace simulation {
namespace {

constexpr unsigned kShutterBit = 4, kFirstBeamBit = 8, kSecondBeamBit = 16;  // open when low

// A filament at 3100 K through a grating blazed for 500 nm, on no particular scale.
double monochromatic_power(double wavelength_nm) {
  constexpr double kSecondRadiationConstant_nm_K = 1.4388e7, kFilament_K = 3100;
  const double blaze = std::exp(-std::pow(std::log(wavelength_nm / 500) / 0.6, 2));
  return blaze / std::pow(wavelength_nm, 5) /
         std::expm1(kSecondRadiationConstant_nm_K / (wavelength_nm * kFilament_K));
}

}  // namespace

void Optics::describe(lambert::Parameter& group) {
  group.boolean("shutter", "Whether there is a shutter, on 201.2").otherwise("no");
  group
      .quantity("second_beam", "%",
                "Adds a beam this strong beside the first; their shutters are on 201.3 and 201.4")
      .optional()
      .between(0, 1000);
  group.quantity("wavelength_error", "nm", "What the monochromator passes, less what it shows")
      .otherwise(0.0)
      .between(-50, 50);
}

Optics::Optics(const lambert::Settings& group)
    : has_shutter_(group.boolean("shutter")), wavelength_error_nm_(group.number("wavelength_error")) {
  if (group.has("second_beam")) second_beam_ = group.number("second_beam") / 100;
}

std::optional<double> Optics::wavelength_nm() const {
  // At 0, its zero order, a grating is a mirror.
  return dial_nm && *dial_nm > 0 ? std::optional(*dial_nm + wavelength_error_nm_) : std::nullopt;
}

double Optics::throughput(unsigned outputs) const {
  const auto open = [&](unsigned bit) { return (outputs & bit) == 0 ? 1.0 : 0.0; };
  double passed = attenuator_pct / 100;
  if (has_shutter_) passed *= open(kShutterBit);
  if (second_beam_) passed *= open(kFirstBeamBit) + *second_beam_ * open(kSecondBeamBit);
  if (const auto passed_nm = wavelength_nm())
    passed *= monochromatic_power(*passed_nm) / monochromatic_power(555);
  return passed;
}

double Optics::spreading(double plane_offset_mm) const {
  return rail_mm ? std::pow(500 / (*rail_mm + plane_offset_mm), 2) : 1;
}

void Chamber::describe(lambert::Parameter& group) {
  group.quantity("air_lag", "s", "Time constant with which the air follows the set point")
      .otherwise(60)
      .between(0.01, 1000);
  group.quantity("head_lag", "s", "Time constant with which the heads follow the air")
      .otherwise(300)
      .above(0);
}

Chamber::Chamber(const lambert::Settings& group)
    : air_lag_s_(group.number("air_lag")), heads_lag_s_(group.number("head_lag")) {
  if (std::abs(heads_lag_s_ / air_lag_s_ - 1) < 1e-6) heads_lag_s_ = air_lag_s_ * (1 + 1e-6);  // see `step`
}

// The exact solution for two lags in a row, so that a step may be of any length.
void Chamber::step(double dt_s) {
  if (air_degC == set_degC && heads_degC == set_degC) return;
  const double air_left = std::exp(-dt_s / air_lag_s_), heads_left = std::exp(-dt_s / heads_lag_s_);
  const double dragged_K = (air_degC - set_degC) * air_lag_s_ / (air_lag_s_ - heads_lag_s_);
  heads_degC = set_degC + dragged_K * air_left + (heads_degC - set_degC - dragged_K) * heads_left;
  air_degC = set_degC + (air_degC - set_degC) * air_left;
}

}  // namespace simulation
