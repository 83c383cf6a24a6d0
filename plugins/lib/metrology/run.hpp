// A run as typed values: what each row is, where every axis stood, and what each sensor read.
#pragma once

#include <cstdint>
#include <list>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "metrology/uncertain.hpp"

namespace metrology {

enum class Kind : std::uint8_t { signal, dark, reference, scan_start, scan, scan_end };

// Rows with the same number in a field belong together. docs/run-folder.md defines them.
struct Row {
  static constexpr std::uint32_t kNone = UINT32_MAX;

  Kind kind = Kind::signal;
  bool scanned = false;   // a point that was made from the samples of a scan
  std::uint32_t tag = 0;  // an index into the run's tags
  double time_s = 0;
  std::uint32_t setup = 0, light = 0, dark = 0, reference = kNone, pass = kNone;
};

struct Axis {
  std::string name, unit, measured_column, requested_column;
  std::span<const double> measured, requested;
  // Where the plan meant it to be: as requested, or else where it was found. NaN if neither is known.
  std::vector<double> nominal;
};

struct Sensor {
  std::string name, unit;
  std::span<const double> mean, deviation, count;
  double meter_offset = lambert::kNaN, meter_relative = lambert::kNaN;  // the limits of its data sheet
  std::vector<bool> failed;  // in these rows it was read, but gave no sample that could be counted

  // Each pixel of a spectrometer is a sensor, called SPECTROMETER.NUMBER, whose values are per second.
  std::string spectrometer;
  double wavelength_nm = lambert::kNaN;
  double saturation = lambert::kNaN;      // of a value times its integration time
  std::span<const double> integration_s;  // for each row

  std::vector<Uncertain> errors;  // of the rows that were scanned, in place of a deviation

  bool is_pixel() const { return !spectrometer.empty(); }
  // Its name in the plan.
  const std::string& owner() const { return is_pixel() ? spectrometer : name; }
  // Readings are alike in their dark and their noise only if this is equal.
  double exposure(std::size_t row) const { return integration_s.empty() ? 1 : integration_s[row]; }
  bool was_read(std::size_t row) const { return count[row] > 0 || (!failed.empty() && failed[row]); }
};

struct Tag {
  std::string name;
  std::vector<std::string> sensors;  // those that the plan reads under it
};

// The spans point into the source, or into `owned`.
struct Run {
  std::vector<Row> rows;
  std::vector<Tag> tags;
  std::vector<Axis> axes;
  std::vector<Sensor> sensors;
  lambert::Data devices;  // the facts DEVICE.NAME
  bool timed = true;      // false if the devices took no time, and the rows' numbers stand in for it
  std::list<std::vector<double>> owned;
  std::vector<std::size_t> stored_rows;  // each row's in readings.csv; empty if they are the same

  // Throws no_data if the source is not a run.
  static Run from(const lambert_data& source);
  // Fills in each axis's `nominal`.
  void place_axes();
  // Gives a run that is only planned the readings of noiseless sensors: 0 in the dark, and otherwise `shape`
  // for those in `shaped`, and 1 for the rest.
  void imagine(std::span<const double> shape = {}, std::span<const Sensor* const> shaped = {});

  // Equal for rows at which these axes, or all of them, were meant to stand alike.
  std::uint64_t place(std::size_t row) const;
  static std::uint64_t place(std::size_t row, std::span<const Axis* const> among);
  double device_number(const std::string& name) const;
};

bool is_run(const lambert_data& source);

// Positions that differ only by the rounding of a unit's conversion get the same key.
inline double position_key(double position) { return std::round(position * 1e6) / 1e6 + 0.0; }

}  // namespace metrology
