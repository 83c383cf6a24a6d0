// The table "station", which every reader of station files gives, and the site that goes with it.
#pragma once

#include <array>
#include <optional>
#include <string>

#include <lambert/table.hpp>

namespace sky {

// Its columns: time_s (the stamp, in seconds since 1970 UTC), middle_s (of the interval), flags, and those of
// global, direct (normal), diffuse and reference that the file has, with NaN for missing.
inline constexpr const char* kStationTable = "station";

// What one of those four columns holds. A reader states it before the first row, as the facts NAME.column,
// NAME.unit, NAME.band and, if it divided by one, NAME.sensitivity.
struct Channel {
  static constexpr const char *kIrradiance = "W/m2", *kSignal = "mV", *kBroadband = "broadband", *kUv = "uv";

  std::string name;                // global, direct, diffuse or reference
  std::string column;              // its header in the file
  std::string unit = kIrradiance;  // or kSignal, for a voltage whose sensitivity nobody gave
  std::string band = kBroadband;   // or kUv
  double sensitivity_uV_W_m2 = lambert::kNaN;

  // Nothing if the reader states no such column.
  static std::optional<Channel> from(const lambert::Data& data, const std::string& name) {
    const lambert::Fact *column = data.find_fact(name + ".column"), *unit = data.find_fact(name + ".unit"),
                        *band = data.find_fact(name + ".band"),
                        *sensitivity = data.find_fact(name + ".sensitivity");
    if (column == nullptr || unit == nullptr || band == nullptr) return std::nullopt;
    return Channel{name, column->text, unit->text, band->text,
                   sensitivity != nullptr ? sensitivity->value : lambert::kNaN};
  }

  std::vector<lambert::Fact> facts() const {
    std::vector<lambert::Fact> all{{.name = name + ".column", .text = column},
                                   {.name = name + ".unit", .text = unit},
                                   {.name = name + ".band", .text = band}};
    if (!std::isnan(sensitivity_uV_W_m2))
      all.push_back({.name = name + ".sensitivity", .value = sensitivity_uV_W_m2, .unit = "uV/(W/m2)"});
    return all;
  }

  bool is_raw() const { return unit != kIrradiance; }
  // How a user adds `entry` to this column's settings.
  std::string setting(const std::string& entry) const {
    return "input." + name + ": {column: COLUMN, " + entry + "}";
  }
  // For a consumer that has no use for a raw signal.
  std::string missing_sensitivity() const {
    return "'" + column + "' is a raw voltage; give " +
           (name == "global" ? "input.sensitivity, such as 8.5 uV/(W/m2)"
                             : "its sensitivity, as in " + setting("sensitivity: 8.5 uV/(W/m2)"));
  }
};

// What a reader can flag, and then what the correction adds. The names are in the order of the bits.
enum Flag : unsigned {
  kBad = 1,
  kDoubtful = 2,
  kRepeatedTime = 4,
  kBackwardTime = 8,
  kMissing = 16,
  kNight = 32,
  kOutOfRange = 64,
  kNoDirectFraction = 128,
  kBeyondCalibration = 256,
  kNoCalibration = 512,
  kNoOffset = 1024,
};
inline constexpr std::array kFlagNames{
    "bad_in_file",  "doubtful_in_file",   "repeated_time",      "backward_time",  "missing",  "night",
    "out_of_range", "no_direct_fraction", "beyond_calibration", "no_calibration", "no_offset"};

struct Site {
  double latitude_deg, longitude_deg, elevation_m;

  // From the facts site.latitude, site.longitude and site.elevation; without the last, sea level.
  static Site from(const lambert::Data& data) {
    const lambert::Fact *latitude = data.find_fact("site.latitude"),
                        *longitude = data.find_fact("site.longitude"),
                        *elevation = data.find_fact("site.elevation");
    if (latitude == nullptr || longitude == nullptr) {
      throw lambert::bad_input(
          "the file does not say where the station is; add 'site: {latitude: 36.6, longitude: -97.5, "
          "elevation: 318 m}' to the --with file");
    }
    return {latitude->value, longitude->value - (longitude->value > 180 ? 360 : 0),
            elevation != nullptr ? elevation->value : 0};
  }
};

}  // namespace sky
