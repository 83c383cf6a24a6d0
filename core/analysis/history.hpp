// The top-level key `sensors:`, a station's history, on its way to the plugins.
#pragma once

#include <lambert/table.hpp>

#include "plugins/setup.hpp"

namespace lambert::core {

// Gives the reader a setting under `input:`, as if the user had.
void set_input(Setup& setup, const std::string& key, Node value);

// Asks the reader for the columns that the history names, as input.sensors.
void ask_for_columns(Setup& setup);

// Each entry's keys as facts, such as sensors.0.tilt.angle; sensors.N.place says where it was written.
void add_history(const Value& header, Data& data);

}  // namespace lambert::core
