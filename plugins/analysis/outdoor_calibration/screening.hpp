// From a station's rows to those fit for calibrating one sensor.
#pragma once

#include <map>

#include "minute.hpp"
#include "sky/models.hpp"
#include "station.hpp"

struct Screened {
  std::vector<Minute> minutes;
  sky::Conversion conversion;
  bool has_components = false;
  // The signal is raw and nobody gave a sensitivity, so the conversion rests on a first estimate.
  bool provisional = false;
  double night_offset_W_m2 = lambert::kNaN;
  double ground_share = 0;  // of the reference, for each unit of the ground's albedo
  sky::ClearSky clear_sky;
  std::map<std::string, double> left_out;  // rows, by reason

  bool is_uv() const { return conversion.channel.band == sky::Channel::kUv; }
  // What to tell the user of a dead reference; empty if there is none.
  std::string outage() const;
  // The table "screening".
  lambert::Table fates() const;
};

void describe_screening(lambert::Parameter& d);
// Throws no_data if there is too little sun, or the reference is none for this sensor.
Screened screen(const Station& station, const sky::Sensor& sensor, const lambert::Settings& settings,
                const lambert::Output& output);

// Groups rows that may share their errors.
void assign_blocks(std::vector<Minute>& minutes, double correlation_time_s);
