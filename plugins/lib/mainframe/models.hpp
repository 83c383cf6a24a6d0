// The mainframes and their cards.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace mainframe {

struct Range {
  double full_V, of_reading, of_range;
};
using Ranges = std::array<Range, 5>;

// One year, 18 to 28 degC. Only the 10 V row has been confirmed against the data sheet.
inline constexpr Ranges k34970aRanges{
    {{0.1, 50e-6, 40e-6}, {1, 40e-6, 7e-6}, {10, 35e-6, 5e-6}, {100, 45e-6, 6e-6}, {300, 45e-6, 30e-6}}};
// One year, within 5 K of its last automatic calibration; from page 10 of the data sheet.
inline constexpr Ranges kDaq970aRanges{
    {{0.1, 50e-6, 60e-6}, {1, 35e-6, 6e-6}, {10, 30e-6, 4e-6}, {100, 40e-6, 6e-6}, {300, 40e-6, 20e-6}}};

struct Model {
  std::string_view name, multifunction_card;
  int last_output;  // on that card; the first is 4
  int slot_step;    // a slot's number in commands is this times 1, 2 or 3
  bool has_remote_mode;
  const Ranges* ranges;
};
inline constexpr std::array kModels{Model{"34970A", "34907A", 5, 100, true, &k34970aRanges},
                                    Model{"34972A", "34907A", 5, 100, true, &k34970aRanges},
                                    Model{"DAQ970A", "DAQM907A", 7, 1, false, &kDaq970aRanges},
                                    Model{"DAQ973A", "DAQM907A", 7, 1, false, &kDaq970aRanges}};

// Null if there is none of that name.
inline const Model* find_model(std::string_view name) {
  const auto* found = std::ranges::find(kModels, name, &Model::name);
  return found == kModels.end() ? nullptr : found;
}

struct Multiplexer {
  std::string_view name;
  int voltage_channels;
};
inline constexpr Multiplexer kMultiplexers[] = {{"34901A", 20},   {"34902A", 16},   {"34908A", 40},
                                                {"DAQM900A", 20}, {"DAQM901A", 20}, {"DAQM902A", 16},
                                                {"DAQM908A", 40}};

}  // namespace mainframe
