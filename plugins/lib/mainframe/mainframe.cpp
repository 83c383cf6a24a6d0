#include "mainframe/mainframe.hpp"

#include <fmt/format.h>

#include <array>

namespace mainframe {
namespace {

constexpr std::array kIntegrations{0.02, 0.2, 1.0, 2.0, 10.0, 20.0, 100.0, 200.0};

int parse_channel(std::string_view text, int first, int last, const char* expected) {
  const bool digits =
      text.size() == 3 && std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
  const int channel = digits ? std::stoi(std::string(text)) : 0;
  if (channel < 100 || channel > 399 || channel % 100 < first || channel % 100 > last) {
    throw lambert::bad_input(
        fmt::format("'{}' is not {} (the first digit is the slot, 1 to 3)", text, expected));
  }
  return channel;
}

int parse_analog_input(std::string_view text) {
  return parse_channel(text, 1, 40, "a multiplexer channel, such as 101");
}

int parse_line(std::string_view text) {
  constexpr const char* kExpected = "a digital line, such as 201.0 to 202.7";
  if (text.size() != 5 || text[3] != '.' || text[4] < '0' || text[4] > '7') {
    throw lambert::bad_input(fmt::format("'{}' is not {} (PORT.BIT)", text, kExpected));
  }
  return parse_channel(text.substr(0, 3), 1, 2, kExpected) * 8 + (text[4] - '0');
}

Input read_input(const lambert::Settings& s) {
  Input input{s.text("measure"),    s.text("thermocouple"),
              s.text("thermistor"), s.has("range") ? s.number("range") : 0,
              s.number("nplc"),     s.text("impedance") == "high",
              s.boolean("autozero")};
  if (std::ranges::find(kIntegrations, input.nplc) == kIntegrations.end()) {
    throw s.refuse("nplc", fmt::format("nplc must be one of {}", fmt::join(kIntegrations, ", ")));
  }
  if (input.range_V > 0)
    input.range_V = std::ranges::find_if(k34970aRanges, [&](const Range& r) {
                      return r.full_V >= input.range_V;
                    })->full_V;
  return input;
}

lambert::Error both_ways(int port) {
  return lambert::bad_input(
      fmt::format("port {} is used both for input and for output, but reading a port turns all of it into an "
                  "input; use the other port",
                  port));
}

}  // namespace

void Mainframe::describe(lambert::Description& d) {
  lambert::Parameter& channel =
      d.group("channels", "How to measure each input, by its number; others take these defaults")
          .map()
          .optional();
  channel.choice("measure", {"dc_volts", "thermocouple", "thermistor"}, "What is wired to it")
      .otherwise("dc_volts");
  channel.quantity("range", "V", "Rounded up to 0.1, 1, 10, 100 or 300 V; by default automatic")
      .optional()
      .above(0)
      .at_most(300);
  channel.number("nplc", "Integration time in mains cycles: 0.02, 0.2, 1, 2, 10, 20, 100 or 200")
      .otherwise(1.0)
      .between(0.02, 200);
  channel.choice("impedance", {"high", "10M"}, "Over 10 Gohm (up to the 10 V range), or 10 Mohm")
      .otherwise("high");
  channel.boolean("autozero", "Measure the meter's zero with each reading, which doubles the time")
      .otherwise("on");
  channel.choice("thermocouple", {"B", "E", "J", "K", "N", "R", "S", "T"}, "Type of the thermocouple")
      .otherwise("K");
  channel.choice("thermistor", {"2252", "5000", "10000"}, "Resistance of the thermistor at 25 degC, in ohms")
      .otherwise("10000");
  d.quantity("mains", "Hz", "Mains frequency, for timing").otherwise(50).between(50, 60);
}

Mainframe::Mainframe(const lambert::Settings& s, double exchange_s)
    : exchange_s_(exchange_s), mains_Hz_(s.number("mains")) {
  for (const lambert::Settings& channel : s.items("channels")) {
    const Input input = read_input(channel);
    try {
      configured_[parse_analog_input(channel.name())] = input;
    } catch (const lambert::Error& e) {
      throw channel.refuse("", e.what());
    }
  }
}

int Mainframe::claim_analog_input(const std::string& channel) {
  const int id = parse_analog_input(channel);
  inputs_[id] = configured_[id];
  return id;
}

int Mainframe::claim_analog_output(const std::string& channel, double rest_V) {
  const int id = parse_channel(channel, 4, model_->last_output, "an analog output, such as 204 or 205");
  if (!(std::abs(rest_V) <= 12)) throw lambert::bad_input("an analog output gives -12 to 12 V");
  rest_V_[id] = rest_V;
  return id;
}

int Mainframe::claim_digital_input(const std::string& channel) {
  const int id = parse_line(channel);
  if (rest_levels_.contains(id / 8)) throw both_ways(id / 8);
  input_ports_.insert(id / 8);
  return id;
}

int Mainframe::claim_digital_output(const std::string& channel, bool rest_high) {
  const int id = parse_line(channel);
  if (input_ports_.contains(id / 8)) throw both_ways(id / 8);
  unsigned& levels =
      rest_levels_.try_emplace(id / 8, 0xFF).first->second;  // lines that nobody uses stay open
  if (!rest_high) levels &= ~(1U << id % 8);
  forget_levels();
  return id;
}

int Mainframe::claim_counter(const std::string& channel) {
  return *counters_.insert(parse_channel(channel, 3, 3, "a totalizer, such as 203")).first;
}

void Mainframe::write_digital(int id, bool high) {
  unsigned& levels = levels_.at(id / 8);
  levels = high ? levels | 1U << id % 8 : levels & ~(1U << id % 8);
  write_port(id / 8, levels);
}

double Mainframe::reading_time_s(int id, bool switching) const {
  constexpr double kRelay_s = 1 / 60.0, kOverhead_s = 0.0013;
  const Input& input = inputs_.at(id);
  return input.nplc / mains_Hz_ * (input.autozero ? 2 : 1) + (switching ? kRelay_s : kOverhead_s);
}

double Mainframe::scan_time_s(int id, std::uint32_t samples) const {
  return 3 * exchange_s_ + samples * (reading_time_s(id, false) + kWirePerReading_s);
}

lambert::Accuracy Mainframe::accuracy(int id, double reading) const {
  const Input& input = inputs_.at(id);
  const auto range = std::ranges::find_if(*model_->ranges, [&](const Range& r) {
    return input.range_V > 0 ? r.full_V == input.range_V : 1.2 * r.full_V >= std::abs(reading);
  });
  if (!input.is_voltage() || range == model_->ranges->end()) return {};
  return {range->of_range * range->full_V, range->of_reading};
}

}  // namespace mainframe
