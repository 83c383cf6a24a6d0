#include "supply.hpp"

namespace emulator {
namespace {

// A tungsten filament's voltage grows with about the 1.8th power of its current.
constexpr double kRated_A = 8.2, kRated_V = 115, kExponent = 1.8;
constexpr double kMeasure_s = 0.01;

}  // namespace

Supply::Supply(simulation::World& world, bool needs_remote)
    : Instrument("Agilent Technologies,N5770A,EMULATED,A.00.00", 20), world_(world) {
  const auto setting = [this](const std::string& pattern, double& value, double maximum, const char* unit) {
    on(pattern + " <value>", [=, &value](const Arguments& a) { value = a.number(0, 0, maximum, unit); });
    on_query(pattern + "? <limit>", [=, &value](const Arguments& a) {
      if (a.size() > 0 && !a.is_limit(0)) throw Refusal(kIllegal);
      return real(a.size() > 0 ? a.number(0, 0, maximum) : value);
    });
  };
  const auto toggle = [this](const std::string& pattern, bool& value) {
    on(pattern + " <state>", [&value](const Arguments& a) { value = a.boolean(0); });
    on_query(pattern + "?", [&value](auto&) { return value ? "1" : "0"; });
  };
  setting("[SOURce:]CURRent[:LEVel][:IMMediate][:AMPLitude]", set_A_, 10.5, "a");
  setting("[SOURce:]VOLTage[:LEVel][:IMMediate][:AMPLitude]", set_V_, 157.5, "v");
  setting("[SOURce:]VOLTage:PROTection[:LEVel]", protection_V_, 165, "v");
  toggle("[SOURce:]CURRent:PROTection:STATe", trips_);
  toggle("OUTPut[:STATe]", on_);
  on_query("MEASure[:SCALar]:CURRent[:DC]?", [this](auto&) { return spend(kMeasure_s), real(current_A()); });
  on_query("MEASure[:SCALar]:VOLTage[:DC]?", [this](auto&) { return spend(kMeasure_s), real(voltage_V()); });
  on_query("STATus:OPERation:CONDition?",
           [this](auto&) { return whole(on_ ? (current_A() < set_A_ ? 256 : 1024) : 0); });
  on("SYSTem:COMMunicate:RLSTate <state>", [](const Arguments& a) {
    a.choice(0, {"LOCal", "REMote", "RWLock"});
  });
  needs_remote_ = needs_remote;
  if (needs_remote) add_remote_commands();
}

void Supply::reset() {
  set_A_ = set_V_ = 0;
  on_ = trips_ = false;
}

double Supply::current_A() const {
  return on_ && !world_.lamp_blown() ? std::min(set_A_, kRated_A * std::pow(set_V_ / kRated_V, 1 / kExponent))
                                     : 0;
}

double Supply::voltage_V() const {
  return on_ && world_.lamp_blown() ? set_V_ : kRated_V * std::pow(current_A() / kRated_A, kExponent);
}

void Supply::advance_to(double /*time_s*/) {
  if (voltage_V() > protection_V_ || (trips_ && current_A() == set_A_ && set_A_ > 0)) on_ = false;
  world_.set_lamp_supply(current_A());
}

}  // namespace emulator
