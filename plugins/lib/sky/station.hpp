// The table "station", which every reader of station files gives, and the site that goes with it.
#pragma once

#include <array>
#include <string>

#include <lambert/table.hpp>

namespace sky {

// Its columns: time_s (the stamp, in seconds since 1970 UTC), middle_s (of the interval), flags, and those of
// global, direct (normal), diffuse and reference that the file has, in W/m2 with NaN for missing.
inline constexpr const char* kStationTable = "station";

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
};
inline constexpr std::array kFlagNames{
    "bad_in_file", "doubtful_in_file", "repeated_time",      "backward_time",     "missing",
    "night",       "out_of_range",     "no_direct_fraction", "beyond_calibration"};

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
