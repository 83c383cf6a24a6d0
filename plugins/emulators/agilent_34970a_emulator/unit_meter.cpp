#include <fmt/format.h>

#include <array>

#include "unit.hpp"

namespace emulator {
namespace {

constexpr std::array kRanges_V{0.1, 1.0, 10.0, 100.0, 300.0};
struct Integration {
  double nplc, resolution;  // the second as a fraction of the range
};
constexpr std::array<Integration, 8> kIntegrations{
    {{0.02, 1e-4}, {0.2, 1e-5}, {1, 3e-6}, {2, 2.2e-6}, {10, 1e-6}, {20, 8e-7}, {100, 3e-7}, {200, 2.2e-7}}};

double range_from(const Arguments& a) { return *std::ranges::lower_bound(kRanges_V, a.number(0, 0, 300)); }
const char* flag(bool value) { return value ? "1" : "0"; }

}  // namespace

void Unit::on_setting(const std::string& pattern, std::function<void(Channel&, const Arguments&)> set,
                      std::function<std::string(const Channel&)> get) {
  on(pattern, [this, change = std::move(set)](const Arguments& a) {
    refuse_while_scanning();
    for (const int channel : channels(a, Kind::analog)) change(channels_[channel], a);
    memory_.clear();
  });
  on_each(pattern + "?", Kind::analog, [read = std::move(get)](int, const Channel& c) { return read(c); });
}

void Unit::add_meter_commands() {
  const std::map<std::string, std::string> functions{{"VOLTage[:DC]", "VOLT"},
                                                     {"TEMPerature", "TEMP"},
                                                     {"RESistance", "RES"},
                                                     {"DIGital:BYTE", "DIG"},
                                                     {"TOTalize", "TOT"}};
  for (const auto& entry : functions) {
    const auto set_up = [this, function = entry.second](const Arguments& a) { configure(function, a); };
    on("CONFigure:" + entry.first, set_up);
    on_query("MEASure:" + entry.first + "?",
             [this, set_up](const Arguments& a) { return read([&] { set_up(a); }); });
  }
  on_each("CONFigure?", Kind::analog, [](int, const Channel& c) {
    const double range = c.range > 0 ? c.range : 10;
    return fmt::format("\"{} {:+.6E},{:+.6E}\"", c.function, range,
                       range * std::ranges::find(kIntegrations, c.nplc, &Integration::nplc)->resolution);
  });

  for (const char* function : {"VOLTage[:DC]", "TEMPerature", "RESistance"}) {
    const auto set = [](Channel& c, const Arguments& a) {
      c.nplc = std::ranges::lower_bound(kIntegrations, a.number(0, 0.02, 200), {}, &Integration::nplc)->nplc;
      c.autozero = c.nplc >= 1;
    };
    on_setting(fmt::format("[SENSe:]{}:NPLCycles", function), set,
               [](const Channel& c) { return real(c.nplc); });
  }
  on_setting(
      "[SENSe:]VOLTage[:DC]:RANGe", [](Channel& c, const Arguments& a) { c.range = range_from(a); },
      [](const Channel& c) { return real(c.range > 0 ? c.range : 10); });
  on_setting(
      "[SENSe:]VOLTage[:DC]:RANGe:AUTO",
      [](Channel& c, const Arguments& a) { c.range = a.boolean(0) ? 0 : 10; },
      [](const Channel& c) { return flag(c.range == 0); });
  on_setting(
      "[SENSe:]ZERO:AUTO",
      [](Channel& c, const Arguments& a) { c.autozero = !a.is(0, "ONCE") && a.boolean(0); },
      [](const Channel& c) { return flag(c.autozero); });
  on_setting(
      "INPut:IMPedance:AUTO", [](Channel& c, const Arguments& a) { c.high_impedance = a.boolean(0); },
      [](const Channel& c) { return flag(c.high_impedance); });
  on_setting(
      "UNIT:TEMPerature",
      [](Channel& c, const Arguments& a) {
        c.temperature_unit = a.choice(0, {"C", "F", "K"});
      },
      [](const Channel& c) { return c.temperature_unit; });
  on_setting(
      "ROUTe:CHANnel:DELay", [](Channel& c, const Arguments& a) { c.delay_s = a.number(0, 0, 60); },
      [](const Channel& c) { return real(c.delay_s); });
  // The simulated thermometers need neither, so these only check their arguments.
  on("[SENSe:]TEMPerature:TRANsducer:TCouple:CHECk",
     [this](const Arguments& a) { a.boolean(0), channels(a, Kind::analog); });
  on("[SENSe:]TEMPerature:TRANsducer:TCouple:RJUNction:TYPE", [](const Arguments& a) {
    a.choice(0, {"INTernal", "EXTernal", "FIXed"});
  });

  for (const bool close : {true, false}) {
    on(close ? "ROUTe:CLOSe" : "ROUTe:OPEN", [this, close](const Arguments& a) {
      for (const int channel : channels(a, Kind::analog)) {
        if (std::ranges::any_of(scan_list_, [&](int c) { return c / 100 == channel / 100; }))
          throw Refusal{301, "Module currently committed to scan"};
        channels_[channel].closed = close;
      }
    });
  }
  on_each("ROUTe:CLOSe?", Kind::analog, [](int, const Channel& c) { return flag(c.closed); });
}

void Unit::configure(const std::string& function, const Arguments& a) {
  refuse_while_scanning();
  const Kind kind = function == "DIG" ? Kind::port : (function == "TOT" ? Kind::totalizer : Kind::analog);
  if (!a.channel_list) throw Refusal{-109, "Missing parameter"};
  const std::vector<int> list = channels(a, kind);
  Channel fresh{function};
  if (function == "TEMP") a.choice(0, {"TCouple", "THERmistor", "RTD", "FRTD", "DEFault"});
  if (function == "VOLT") {
    if (a.size() > 0 && !a.is(0, "AUTO") && !a.is(0, "DEFault")) fresh.range = range_from(a);
    if (a.is(1, "MINimum") || a.is(1, "MAXimum")) {
      fresh.nplc = a.is(1, "MINimum") ? 200 : 0.02;
    } else if (a.size() > 1 && !a.is(1, "DEFault")) {
      if (fresh.range == 0) throw Refusal(kConflict);
      const double wanted = a.number(1, 0, 300) / fresh.range * (1 + 1e-9);
      const auto* found =
          std::ranges::find_if(kIntegrations, [&](const Integration& i) { return i.resolution <= wanted; });
      if (found == kIntegrations.end()) throw Refusal{532, "Not able to achieve requested resolution"};
      fresh.nplc = found->nplc;
    }
    fresh.autozero = fresh.nplc >= 1;
  }
  for (const int channel : list) {
    if (kind == Kind::analog) channels_[channel] = fresh;
    if (kind == Kind::totalizer) channels_[channel].clears = a.is(0, "RRESet");
  }
  scan_list_ = {list.begin(), list.end()};
  memory_.clear();
  format_ = {};
  trigger_ = "IMM";
  count_ = interval_s_ = 1;
}

double Unit::measure(int channel) {
  Channel& c = channels_[channel];
  if (kind_of(channel) == Kind::port) {
    set_port(channel, false, c.level);
    return world_.port_levels(channel);
  }
  if (kind_of(channel) == Kind::totalizer) {
    const std::uint64_t count = (world_.pulses(channel) - c.origin) % (1U << 26);
    if (c.clears) c.origin = world_.pulses(channel);
    return static_cast<double>(count);
  }
  double value = lambert::kInfinity;  // no resistor is wired
  if (c.function == "VOLT")
    value = world_.measure_V(channel, c.range, c.nplc, c.high_impedance && c.range <= 10);
  if (c.function == "TEMP") value = world_.measure_degC(channel);
  if (c.function == "TEMP" && c.temperature_unit != "C")
    value = c.temperature_unit == "K" ? value + 273.15 : value * 1.8 + 32;
  if (std::isinf(value)) {  // no error is queued for an overload
    questionable_ |= c.function == "VOLT" ? 1 : (c.function == "RES" ? 512 : 1024);
    events_ |= 8;
  }
  return value;
}

double Unit::reading_time_s(int channel) {
  constexpr double kRelay_s = 0.016, kConversion_s = 0.0012;
  const Channel& c = channels_[channel];
  if (kind_of(channel) != Kind::analog) return kConversion_s;
  return c.delay_s + (scan_list_.size() > 1 ? kRelay_s : kConversion_s) +
         c.nplc / options_.mains_Hz * (c.autozero ? 2 : 1);
}

}  // namespace emulator
