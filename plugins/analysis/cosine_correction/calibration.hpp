// What a calibration folder or file comes down to: corrected = (reading - offset) x gain / response.
#pragma once

#include <array>
#include <optional>

#include "choices.hpp"
#include "erythemal.hpp"
#include "response_surface.hpp"
#include "sky/history.hpp"
#include "sky/transmission.hpp"

// What lights the sensor in one row.
struct Light {
  sky::View view;
  bool by_day;
  double r = 0, u_r = 0;                  // the direct fraction in the sensor's plane
  double over_clear_sky = lambert::kNaN;  // the reading over the clear-sky irradiance; for a(T) only
  double time_s = 0, longitude_deg = 0;
  double zenith_deg = 0;  // this and the ozone are for a UV matrix
  Ozone ozone{};
};

struct Factor {
  double value;
  double variance;  // relative
  bool beyond;      // the calibration does not cover the angle or the day
  bool across_step = false;
  double f_n = 1;  // the part of the value that is a UV matrix's
};

class Calibration {
 public:
  static void describe(lambert::Parameter& d);
  // `effective` asks for the rooftop note's a(T) in place of f_b and f_d. `found_sensitivity` is the one that
  // the user says this calibration found, or NaN.
  Calibration(const lambert::Data& stages, const sky::Sensor& sensor, const Choices& choices, bool effective,
              double found_sensitivity, const lambert::Output& output);

  // Fits it to a column, or refuses to: a scale holds for one band, and for the sensitivity that it assumed.
  void tie_to(const sky::Conversion& conversion, const lambert::Output& output);
  Factor factor(const Light& light);

  std::string name;
  bool sets_scale = false;  // as against the angular response alone
  double assumed_sensitivity = lambert::kNaN;
  double offset_W_m2 = 0, offset_left_in_W_m2 = 0;
  bool nightly = false;
  double date_s = lambert::kNaN;
  std::optional<sky::TransmissionTable> transmission;
  std::optional<UvMatrix> matrix;
  radiometry::Curve uv_direct_fraction;  // that of the matrix

 private:
  // Of f_b and f_d at one degree of zenith angle, less what they share with the gain.
  struct Variances {
    double beam = 0, diffuse = 0, covariance = 0;
  };
  // Days whose scale differs from the fitted one.
  struct Stretch {
    int from_day;
    double scale_ratio;
    bool fitted;
  };

  void from_laboratory(const lambert::Data& data, const Choices& choices, bool has_scale,
                       const lambert::Output& output);
  void from_outdoors(const lambert::Data& data, const Choices& choices, bool effective,
                     const lambert::Output& output);
  void take_variances(const radiometry::Hemisphere& hemisphere, const radiometry::Uncertain& f_d,
                      const radiometry::Uncertain& gain, bool by_azimuth);
  void take_uv(const lambert::Data& stages, const lambert::Output& output);
  void take_beam(const lambert::Table& beam, double u_f_d);
  void take_stretches(const lambert::Table& periods);
  void check_serial(const std::string& own, const sky::Sensor& sensor, const lambert::Output& output);
  void state_uncertainty(bool known, bool outdoors, bool traceable, const Choices& choices,
                         const lambert::Output& output);
  Factor by_direct_fraction(const Light& light, double gain);
  Factor by_transmission(const Light& light, double gain) const;

  ResponseSurface surface_;
  double f_d_ = 1, gain_ = 1, orientation_deg_ = 0;
  double rescale_ = 1;  // the sensitivity that the column rests on, over the assumed one
  std::array<Variances, 91> variances_{};
  double common_variance_ = 0;  // relative, and the same in any light
  std::vector<Stretch> stretches_;
  std::string column_, band_;
  bool same_serial_ = false;
};
