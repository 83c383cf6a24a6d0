// What a verdict or a class is about: every channel and half-plane that was measured, unless told which.
#pragma once

#include "radiometry/response.hpp"

namespace radiometry {

// Decimal figures do not survive binary arithmetic to the last bit, and a value on its limit must pass.
inline double room_within(double value, double limit) {
  const double room = limit - value;
  return std::abs(room) <= 1e-9 * std::abs(limit) ? 0 : room;
}

// Declares `channels` and `wavelengths`.
void describe_judged(lambert::Parameter& parent);

struct Judged {
  std::vector<std::size_t> channels;
  std::string text;       // "all 3 channels"; empty if there is only one
  std::string undecided;  // why nothing can be said of them all
};

// Of the response, only the channels' names and wavelengths are used.
Judged judged_channels(const Response& response, const lambert::Settings& settings);

// "the half-planes at azimuth 0° and 180° (to 65°)": those that stop short of the angle are marked.
std::string judged_halves(const Hemisphere& hemisphere, double to_deg);

}  // namespace radiometry
