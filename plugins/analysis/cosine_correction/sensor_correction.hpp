// The correction of one sensor, for as long as one entry of the station's history holds.
#pragma once

#include "calibration.hpp"
#include "direct_fraction.hpp"
#include "sky/nights.hpp"

// Some rows of a station file.
struct Batch {
  const lambert::Data& file;
  const lambert::Table& rows;
  const sun::Positions& sun;
  double longitude_deg;
  std::span<const double> times_s, clock_s;  // of the middles: in UTC, and on the file's own clock
};

// The results for one column of a batch.
struct Corrected {
  std::span<double> global, direct_fraction, coscor, corrected, flag, u;
  std::span<double> offset;                   // empty unless some sensor takes it from the nights
  std::span<double> ozone_DU, f_n, uv_index;  // empty unless some sensor has a UV calibration
};

class SensorCorrection {
 public:
  static void describe(lambert::Parameter& d);
  // `shelf` has the calibrations, and the stages of the station's own file.
  SensorCorrection(sky::Sensor entry, const Choices& choices, const lambert::Data& shelf,
                   const lambert::Output& output);

  // Whether it must see all the files before it can correct any.
  bool needs_survey() const { return nightly_; }
  bool is_erythemal() const { return ozone_.has_value(); }
  void begin();
  void survey(const Batch& batch, const lambert::Output& output);
  // Fills in the rows that are this sensor's.
  void correct(const Batch& batch, const Corrected& into, const lambert::Output& output);
  void end(const lambert::Output& output);

  sky::Sensor sensor;

 private:
  // What is gathered over one file.
  struct File {
    bool bound = false;
    std::optional<sky::Conversion> conversion;
    std::uint64_t without_ozone = 0, bridged = 0, across_step = 0, absurd = 0;
    double absurd_value = 0;
    // Sums over the sunny rows that have a reference.
    double rows = 0, read = 0, corrected = 0, reference = 0;
  };

  void add_calibration(const lambert::Data& shelf, const std::string& place, const lambert::Output& output);
  void order_by_date(const lambert::Output& output);
  void choose_offset(const lambert::Output& output);
  const std::vector<double>* readings_in(const Batch& batch, const lambert::Output& output);
  void bind(const lambert::Data& file, const lambert::Output& output);
  Factor factor_at(const Light& light);
  void correct_row(const Batch& batch, std::size_t row, double reading, const Corrected& into);
  void check_scale(const lambert::Output& output) const;

  Choices choices_;
  DirectFraction fraction_;
  std::vector<Calibration> calibrations_;  // by date
  bool to_horizontal_, nightly_ = false;
  double offset_W_m2_ = 0;
  std::optional<DailyOzone> ozone_;
  sky::Nights nights_;
  File file_;
};
