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

constexpr double kConfigure_s = 0.02;

double range_from(const Arguments& a) {
  return *std::ranges::lower_bound(kRanges_V, a.number(0, 0, 300, "v"));
}
const char* flag(bool value) { return value ? "1" : "0"; }

// The integration time that CONF's second argument asks for.
double nplc_from(const Arguments& a, double range, const char* unit) {
  if (a.is_default(1)) return 1;
  if (a.is_limit(1)) return a.is(1, "MINimum") ? 200 : 0.02;
  if (range == 0) throw Refusal(kConflict);
  const double wanted = a.number(1, 0, lambert::kInfinity, unit) / range * (1 + 1e-9);
  const auto* found =
      std::ranges::find_if(kIntegrations, [&](const Integration& i) { return i.resolution <= wanted; });
  if (found == kIntegrations.end()) throw Refusal{532, "Not able to achieve requested resolution"};
  return found->nplc;
}

std::string transducer_from(const Arguments& a) {
  std::string probe = a.is(0, "DEFault") ? "TC" : a.choice(0, {"TCouple", "THERmistor", "RTD", "FRTD"});
  if (!a.is_default(1)) {
    if (probe == "TC") a.choice(1, {"B", "E", "J", "K", "N", "R", "S", "T"});
    if (probe == "THER") a.one_of(1, {2252, 5000, 10000});
    if (probe.ends_with("RTD")) a.one_of(1, {85, 91});
  }
  if (!a.is_default(2)) a.one_of(2, {1});  // a resolution must follow this dummy range
  if (!a.is_default(3)) a.number(3, 0, 1);
  return probe;
}

}  // namespace

void Unit::on_setting(const std::string& pattern, const std::string& function,
                      const std::function<void(Channel&, const Arguments&)>& set,
                      const std::function<std::string(const Channel&)>& get) {
  const auto chosen = [this, function](const Arguments& a) {
    std::vector<int> list = channels(a, Kind::analog);
    for (const int channel : list) {
      const Channel& c = channels_[channel];
      if (!function.empty() && c.function != function && c.transducer != function)
        throw Refusal(kWrongChannel);
    }
    return list;
  };
  on(pattern + " <value>,(@)", [=, this](const Arguments& a) {
    refuse_while_scanning();
    Channel trial;
    set(trial, a);  // an empty list does not excuse a bad value
    for (const int channel : chosen(a)) set(channels_[channel], a);
    memory_.clear();
  });
  on_query(pattern + "? <limit>,(@)", [=, this](const Arguments& a) {
    if (Channel limit; a.is_limit(0)) return set(limit, a), get(limit);
    if (a.size() > 0) throw Refusal(kIllegal);
    std::vector<std::string> parts;
    for (const int channel : chosen(a)) parts.push_back(get(channels_[channel]));
    if (parts.empty()) throw Refusal{113, "Channel list: empty scan list"};
    return fmt::format("{}", fmt::join(parts, ","));
  });
}

void Unit::add_meter_commands() {
  struct Function {
    const char *keyword, *name, *arguments;
    bool integrates;
  };
  for (const Function& f : {Function{"VOLTage[:DC]", "VOLT", "<range>,<resolution>,", true},
                            {"TEMPerature", "TEMP", "<probe>,<type>,<1>,<resolution>,", true},
                            {"RESistance", "RES", "<range>,<resolution>,", true},
                            {"DIGital:BYTE", "DIG", "", false},
                            {"TOTalize", "TOT", "<mode>,", false}}) {
    const auto set_up = [this, f](const Arguments& a) { configure(f.name, a); };
    on(fmt::format("CONFigure:{} {}(@)", f.keyword, f.arguments), set_up);
    on_query(fmt::format("MEASure:{}? {}(@)", f.keyword, f.arguments),
             [this, set_up](const Arguments& a) { return read([&] { set_up(a); }); });
    if (!f.integrates) continue;
    const auto set = [](Channel& c, const Arguments& a) {
      c.nplc = std::ranges::lower_bound(kIntegrations, a.number(0, 0.02, 200), {}, &Integration::nplc)->nplc;
      c.autozero = c.nplc >= 1;
    };
    on_setting(fmt::format("[SENSe:]{}:NPLCycles", f.keyword), f.name, set,
               [](const Channel& c) { return real(c.nplc); });
  }
  on_each("CONFigure?", Kind::analog, [](int, const Channel& c) {
    const double range = c.range > 0 ? c.range : 10;
    return fmt::format("\"{} {:+.6E},{:+.6E}\"", c.function, range,
                       range * std::ranges::find(kIntegrations, c.nplc, &Integration::nplc)->resolution);
  });

  on_setting(
      "[SENSe:]VOLTage[:DC]:RANGe", "VOLT", [](Channel& c, const Arguments& a) { c.range = range_from(a); },
      [](const Channel& c) { return real(c.range > 0 ? c.range : 10); });
  on_setting(
      "[SENSe:]VOLTage[:DC]:RANGe:AUTO", "VOLT",
      [](Channel& c, const Arguments& a) { c.range = a.boolean(0) ? 0 : 10; },
      [](const Channel& c) { return flag(c.range == 0); });
  on_setting(
      "[SENSe:]ZERO:AUTO", "",
      [](Channel& c, const Arguments& a) { c.autozero = !a.is(0, "ONCE") && a.boolean(0); },
      [](const Channel& c) { return flag(c.autozero); });
  on_setting(
      "INPut:IMPedance:AUTO", "VOLT", [](Channel& c, const Arguments& a) { c.high_impedance = a.boolean(0); },
      [](const Channel& c) { return flag(c.high_impedance); });
  on_setting(
      "UNIT:TEMPerature", "",
      [](Channel& c, const Arguments& a) {
        c.temperature_unit = a.choice(0, {"C", "F", "K"});
      },
      [](const Channel& c) { return c.temperature_unit; });
  on_setting(
      "ROUTe:CHANnel:DELay", "", [](Channel& c, const Arguments& a) { c.delay_s = a.number(0, 0, 60, "s"); },
      [](const Channel& c) { return real(c.delay_s); });
  // The simulated thermometers need neither, so these are only kept.
  on_setting(
      "[SENSe:]TEMPerature:TRANsducer:TCouple:CHECk", "TC",
      [](Channel& c, const Arguments& a) { c.checks_couple = a.boolean(0); },
      [](const Channel& c) { return flag(c.checks_couple); });
  on_setting(
      "[SENSe:]TEMPerature:TRANsducer:TCouple:RJUNction:TYPE", "TC",
      [](Channel& c, const Arguments& a) {
        c.junction = a.choice(0, {"INTernal", "EXTernal", "FIXed"});
      },
      [](const Channel& c) { return c.junction; });

  for (const bool close : {true, false}) {
    on(close ? "ROUTe:CLOSe (@)" : "ROUTe:OPEN (@)", [this, close](const Arguments& a) {
      if (!a.channel_list) throw Refusal(kMissing);
      for (const int channel : channels(a, Kind::analog)) {
        if (std::ranges::any_of(scan_list_, [&](int c) { return c / 100 == channel / 100; }))
          throw Refusal{301, "Module currently committed to scan"};
        channels_[channel].closed = close;
      }
    });
  }
  on_each("ROUTe:CLOSe?", Kind::analog, [](int, const Channel& c) { return flag(c.closed); });
  on_each("ROUTe:OPEN?", Kind::analog, [](int, const Channel& c) { return flag(!c.closed); });
}

Unit::Channel Unit::configured(const std::string& function, const Arguments& a) {
  Channel fresh{function};
  const bool automatic = a.is_default(0) || a.is(0, "AUTO");
  if (function == "TEMP") fresh.transducer = transducer_from(a);
  if (function == "TOT") fresh.clears = a.size() > 0 && a.choice(0, {"READ", "RRESet"}) == "RRES";
  if (function == "RES")
    fresh.nplc = nplc_from(a, automatic ? 0 : std::max(100.0, a.number(0, 0, 1e8, "ohm")), "ohm");
  if (function == "VOLT") {
    fresh.range = automatic ? 0 : range_from(a);
    fresh.nplc = nplc_from(a, fresh.range, "v");
  }
  fresh.autozero = fresh.nplc >= 1;
  return fresh;
}

void Unit::configure(const std::string& function, const Arguments& a) {
  refuse_while_scanning();
  const Kind kind = function == "DIG" ? Kind::port : (function == "TOT" ? Kind::totalizer : Kind::analog);
  if (!a.channel_list) throw Refusal(kMissing);
  const std::vector<int> list = channels(a, kind);
  const Channel fresh = configured(function, a);
  spend(kConfigure_s);
  for (const int channel : list) {
    if (kind == Kind::analog) channels_[channel] = fresh;
    if (kind == Kind::totalizer) channels_[channel].clears = fresh.clears;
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
