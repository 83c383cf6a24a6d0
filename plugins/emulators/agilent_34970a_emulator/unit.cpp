#include "unit.hpp"

#include <fmt/format.h>

namespace emulator {
namespace {

std::string maker_of(const Unit::Options& options) {
  return options.model == "34970A" ? "HEWLETT-PACKARD" : "Agilent Technologies";
}

std::string identity_of(const Unit::Options& options) {
  return maker_of(options) +
         (options.model == "34970A" ? ",34970A,0,13-2-2" : ",34972A,EMULATED,1.16-1.12-02-02");
}

int channel_number(std::string_view text) {
  const double number = lambert::to_number(text).value_or(-1);
  if (number < 0 || number != std::floor(number)) throw Refusal{309, "Incorrectly formatted channel list"};
  if (number < 100 || number >= 400) throw Refusal{111, "Channel list: slot number out of range"};
  return static_cast<int>(number);
}

}  // namespace

Unit::Unit(simulation::World& world, Options options)
    : Instrument(identity_of(options), options.model == "34970A" ? 10 : 20),
      world_(world),
      options_(std::move(options)) {
  add_system_commands();
  add_meter_commands();
  add_scan_commands();
  add_memory_commands();
  add_multifunction_commands();
  // As if someone had stopped the motors before switching their power on.
  for (const int channel : simulation::World::kMotorChannels) {
    if (kind_of(channel) == Kind::dac) set_dac(channel, 2.5);
  }
}

void Unit::add_system_commands() {
  const auto slot_of = [](const Arguments& a) { return static_cast<int>(a.number(0, 100, 300)) / 100; };
  on_query("SYSTem:CTYPe?", [=, this](const Arguments& a) {
    const std::string& card = options_.cards[static_cast<std::size_t>(slot_of(a) - 1)];
    return maker_of(options_) + (card == "none" ? ",0,0,0" : "," + card + ",0,2.3");
  });
  on("SYSTem:CPON", [=, this](const Arguments& a) {
    ++resets;
    for (int slot = 1; slot <= 3; ++slot) {
      if (a.is(0, "ALL") || slot == slot_of(a)) reset_card(slot);
    }
  });
  on("SYSTem:PRESet", [this](auto&) {
    ++resets;
    scanning_ = false;
    memory_.clear();
    for (int slot = 1; slot <= 3; ++slot) reset_card(slot);
  });
  on_query("SYSTem:LFRequency?", [this](auto&) { return whole(std::llround(options_.mains_Hz)); });
  on("MEMory:STATe:RECall:AUTO", [this](const Arguments& a) { recall_ = a.boolean(0); });
  on_query("MEMory:STATe:RECall:AUTO?", [this](auto&) { return recall_ ? "1" : "0"; });
  on_query("STATus:OPERation:CONDition?",
           [this](auto&) { return whole(scanning_ ? (triggered_ ? 16 : 48) : 0); });
  on_query("STATus:QUEStionable[:EVENt]?", [this](auto&) { return whole(std::exchange(questionable_, 0)); });
  // Accepted, with nothing for them to act on.
  for (const char* pattern : {"SYSTem:INTerface", "SYSTem:DATE", "SYSTem:TIME", "DISPlay[:STATe]",
                              "DISPlay:TEXT", "DISPlay:TEXT:CLEar", "STATus:PRESet"}) {
    on(pattern, [](auto&) {});
  }
}

void Unit::reset() {
  scanning_ = reading_out_ = false;
  channels_.clear();
  scan_list_.clear();
  memory_.clear();
  format_ = {};
  trigger_ = "IMM";
  count_ = 1;
  interval_s_ = 10;
  monitored_ = 0;
  for (int slot = 1; slot <= 3; ++slot) reset_card(slot);
}

void Unit::reset_card(int slot) {
  for (int channel = slot * 100 + 1; channel <= slot * 100 + 40; ++channel) {
    const Kind kind = kind_of(channel);
    if (kind == Kind::analog) channels_[channel].closed = false;
    if (kind == Kind::port) set_port(channel, false, 0);
    if (kind == Kind::totalizer) channels_[channel].origin = world_.pulses(channel);
    if (kind == Kind::dac) set_dac(channel, 0);
  }
}

Unit::Kind Unit::kind_of(int channel) const {
  const std::string& card = options_.cards[static_cast<std::size_t>(channel / 100 - 1)];
  const int number = channel % 100;
  const std::map<std::string, int> widths{
      {"34901A", 20}, {"34902A", 16}, {"34908A", 40}, {"34907A", 5}, {"none", 0}};
  if (number < 1 || number > widths.at(card)) return Kind::none;
  if (card != "34907A") return Kind::analog;
  return number <= 2 ? Kind::port : (number == 3 ? Kind::totalizer : Kind::dac);
}

std::vector<int> Unit::channels(const Arguments& a, Kind wanted) const {
  std::vector<int> list;
  if (!a.channel_list) {
    if (wanted != Kind::analog) throw Refusal{-109, "Missing parameter"};
    list.assign(scan_list_.begin(), scan_list_.end());
  } else if (!lambert::trim(*a.channel_list).empty()) {
    for (const std::string_view part : lambert::split(*a.channel_list, ',')) {
      const auto ends = lambert::split(part, ':');
      const int first = channel_number(ends.front()), last = channel_number(ends.back());
      for (const int end : {first, last}) {
        if (options_.cards[static_cast<std::size_t>(end / 100 - 1)] == "none")
          throw Refusal{302, "No module was detected in this slot"};
        if (kind_of(end) == Kind::none) throw Refusal{112, "Channel list: channel number out of range"};
      }
      for (int channel = std::min(first, last); channel <= std::max(first, last); ++channel) {
        if (kind_of(channel) != Kind::none) list.push_back(channel);
      }
    }
  }
  for (const int channel : list) {
    if (wanted == Kind::none ? kind_of(channel) == Kind::dac : kind_of(channel) != wanted)
      throw Refusal{308, "Channel not able to perform requested operation"};
  }
  return list;
}

void Unit::on_each(const std::string& pattern, Kind kind, std::function<std::string(int, Channel&)> answer) {
  on_query(pattern, [this, kind, each = std::move(answer)](const Arguments& a) {
    std::vector<std::string> parts;
    for (const int channel : channels(a, kind)) parts.push_back(each(channel, channels_[channel]));
    if (parts.empty()) throw Refusal{113, "Channel list: empty scan list"};
    return fmt::format("{}", fmt::join(parts, ","));
  });
}

}  // namespace emulator
