// The calibration of one sensor, from its rows to its results.
#pragma once

#include "station.hpp"

// Throws no_data, before it has written any result, if the rows do not suffice.
void calibrate_sensor(const Station& station, const sky::Sensor& sensor, const lambert::Settings& settings,
                      const lambert::Output& output);
