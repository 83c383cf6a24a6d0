// Which column of a station file is which, and what its numbers are.
#pragma once

#include <array>
#include <optional>

#include <lambert/settings.hpp>

#include "sky/station.hpp"
#include "stations/missing.hpp"
#include "stations/units.hpp"

namespace stations {

enum Channel : std::uint8_t { kGlobal, kDirect, kDiffuse, kReference, kFirstSensor };
// After the four that have a part to play come the further columns that a station's history names.
inline constexpr std::array kChannelNames{
    "global",    "direct",    "diffuse",   "reference", "sensor_1",  "sensor_2",  "sensor_3",  "sensor_4",
    "sensor_5",  "sensor_6",  "sensor_7",  "sensor_8",  "sensor_9",  "sensor_10", "sensor_11", "sensor_12",
    "sensor_13", "sensor_14", "sensor_15", "sensor_16", "sensor_17", "sensor_18", "sensor_19", "sensor_20"};

void describe_columns(lambert::Parameter& d);

// By its header, with or without the unit, or by its number from 1. Throws if there is none.
std::uint32_t column_named(const std::vector<std::string>& names, const std::string& path,
                           const std::string& name);

// For each channel, its column among `names`: the one that the settings name, else the one that `columns:`
// describes as such, else the one whose header says so most plainly. `usual` gives a format's own names, in
// place of the last.
using Columns = std::array<std::optional<std::uint32_t>, kChannelNames.size()>;
struct Choice {
  Columns columns;
  Missing missing;
  // Which channel holds each column of the history that the file has.
  struct Named {
    std::string name;
    Channel channel;
    bool tilted;
  };
  std::vector<Named> named;
};
Choice choose_columns(const std::vector<std::string>& names, const std::string& path,
                      const lambert::Settings& settings, const std::array<const char*, 3>& usual = {});

// A chosen column, and how its numbers become those of the table.
struct Source {
  sky::Channel about;
  Unit unit;
  double scale = 1;  // a sum is also divided by its interval
  bool horizontal = false;
  bool tilted = false;                           // so the horizontal components need not add up to it
  bool plane_stated = false, plane_set = false;  // by anyone; by a setting

  // The channel's own settings come first, then its entry in `columns:`, then its header.
  static Source of(Channel channel, std::uint32_t column, const std::vector<std::string>& names,
                   const lambert::Settings& settings, Missing& missing);

  bool is_broadband_irradiance() const { return !about.is_raw() && about.band == sky::Channel::kBroadband; }
  // For the report's method.
  std::string text() const;
};

}  // namespace stations
