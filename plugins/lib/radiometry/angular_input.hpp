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
    channels_.push_back(now_.channel);
    wavelengths_.push_back(now_.wavelength_nm);
    azimuths_.push_back(now_.azimuth_deg);
    angles_.push_back(angle_deg);
    signals_.push_back(signal);
    u_.push_back(u);
  }
  void add_f_b(double angle_deg, double f_b, double u = lambert::kNaN) {
    relative_ = true;
    if (std::abs(angle_deg) < 90) add_signal(angle_deg, f_b * cos_deg(angle_deg), u * cos_deg(angle_deg));
  }

  void write(const lambert::Output& output) const {
    output.table(table_);
    if (relative_) output.fact({.name = "relative", .value = 1});  // the scale means something: 1 is perfect
  }

 private:
  struct {
    std::string channel;
    double wavelength_nm = lambert::kNaN, azimuth_deg = 0;
  } now_;
  lambert::Table table_{"angular"};
  std::vector<std::string>& channels_ = table_.add_texts("channel");
  std::vector<double>&wavelengths_ = table_.add_numbers("wavelength_nm"),
  &azimuths_ = table_.add_numbers("azimuth_deg"), &angles_ = table_.add_numbers("angle_deg"),
  &signals_ = table_.add_numbers("signal"), &u_ = table_.add_numbers("u");
  bool relative_ = false;
};

}  // namespace radiometry
