// The table "angular", which every reader of angular-response files gives and cosine_response takes.
#pragma once

#include <lambert/analysis.hpp>

#include "radiometry/maths.hpp"

namespace radiometry {

class AngularInput {
 public:
  // Applies to the points that follow.
  void begin(std::string channel, double wavelength_nm, double azimuth_deg) {
    now_ = {std::move(channel), wavelength_nm, azimuth_deg};
  }

  // `signal` is on any scale, with the dark removed; `u` is its standard uncertainty.
  void add_signal(double angle_deg, double signal, double u = lambert::kNaN) {
    add(angle_deg, signal, u, lambert::kNaN, lambert::kNaN);
  }
  // A point at 90 deg or beyond is left out: f_b cannot be measured there, and formats fill in placeholders.
  void add_f_b(double angle_deg, double f_b, double u = lambert::kNaN) {
    relative_ = true;
    if (std::abs(angle_deg) < 90) add(angle_deg, f_b * cos_deg(angle_deg), u * cos_deg(angle_deg), f_b, u);
  }
  // The limit of f_b at +90 or -90 deg, where a file states one, as a table of a PV module's modifier does.
  void add_grazing_f_b(double angle_deg, double f_b, double u = lambert::kNaN) {
    add(angle_deg, 0, u * 0, f_b, u);
  }

  void write(const lambert::Output& output) const {
    output.table(table_);
    if (relative_) output.fact({.name = "relative", .value = 1});  // the scale means something: 1 is perfect
  }

 private:
  void add(double angle_deg, double signal, double u, double f_b, double u_f_b) {
    channels_.push_back(now_.channel);
    wavelengths_.push_back(now_.wavelength_nm);
    azimuths_.push_back(now_.azimuth_deg);
    angles_.push_back(angle_deg);
    signals_.push_back(signal);
    u_.push_back(u);
    f_b_.push_back(f_b);
    u_f_b_.push_back(u_f_b);
  }

  struct {
    std::string channel;
    double wavelength_nm = lambert::kNaN, azimuth_deg = 0;
  } now_;
  lambert::Table table_{"angular"};
  std::vector<std::string>& channels_ = table_.add_texts("channel");
  std::vector<double>& wavelengths_ = table_.add_numbers("wavelength_nm");
  std::vector<double>& azimuths_ = table_.add_numbers("azimuth_deg");
  std::vector<double>& angles_ = table_.add_numbers("angle_deg");
  std::vector<double>& signals_ = table_.add_numbers("signal");
  std::vector<double>& u_ = table_.add_numbers("u");
  // As the file gives them, and NaN where it gives a signal. Only these tell anything at 90 deg.
  std::vector<double>& f_b_ = table_.add_numbers("f_b");
  std::vector<double>& u_f_b_ = table_.add_numbers("u_f_b");
  bool relative_ = false;
};

}  // namespace radiometry
