#include "unit.hpp"

#include <fmt/format.h>

namespace emulator {
namespace {

constexpr double kPreset_s = 0.1;

std::string maker_of(const Unit::Options& options) {
  if (options.is_daq970a()) return "Keysight Technologies";
  return options.model == "34970A" ? "HEWLETT-PACKARD" : "Agilent Technologies";
}

std::string identity_of(const Unit::Options& options) {
  if (options.is_daq970a()) return maker_of(options) + ",DAQ970A,EMULATED,A.02.00";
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
  const auto slot_of = [this](const Arguments& a) {
    return options_.is_daq970a() ? a.one_of(0, {1, 2, 3}) : a.one_of(0, {100, 200, 300}) / 100;
  };
  on_query("SYSTem:CTYPe? <slot>", [=, this](const Arguments& a) {
    const std::string& card = options_.cards[static_cast<std::size_t>(slot_of(a) - 1)];
    const char* rest = options_.is_daq970a() ? ",EMULATED,01.02" : ",0,2.3";
    return indefinite(maker_of(options_) + (card == "none" ? ",0,0,0" : "," + card + rest));
  });
  on("SYSTem:CPON <slot>", [=, this](const Arguments& a) {
    const int only = a.is(0, "ALL") ? 0 : slot_of(a);
    const auto chosen = [&](int slot) { return only == 0 || slot == only; };
    if (std::ranges::any_of(scan_list_, [&](int channel) { return chosen(channel / 100); }))
      refuse_while_scanning();
    ++resets;
    spend(kPreset_s);
    for (int slot = 1; slot <= 3; ++slot) {
      if (chosen(slot)) reset_card(slot);
    }
  });
  on("SYSTem:PRESet", [this](auto&) {
    ++resets;
    spend(kPreset_s);
    scanning_ = false;
    memory_.clear();
    for (int slot = 1; slot <= 3; ++slot) reset_card(slot);
  });
  on_query("SYSTem:LFRequency?", [this](auto&) { return whole(std::llround(options_.mains_Hz)); });
  on("MEMory:STATe:RECall:AUTO <state>", [this](const Arguments& a) { recall_ = a.boolean(0); });
  on_query("MEMory:STATe:RECall:AUTO?", [this](auto&) { return recall_ ? "1" : "0"; });
  on_query("STATus:OPERation:CONDition?",
           [this](auto&) { return whole(scanning_ ? (triggered_ ? 16 : 48) : 0); });
  on_query("STATus:QUEStionable[:EVENt]?", [this](auto&) { return whole(std::exchange(questionable_, 0)); });
  if (!options_.is_daq970a()) add_remote_commands();

  // Checked, with nothing for them to act on.
  on("SYSTem:INTerface <kind>", [](const Arguments& a) { a.choice(0, {"GPIB", "RS232"}); });
  on("SYSTem:DATE <year>,<month>,<day>",
     [](const Arguments& a) { a.integer(0, 1900, 2099), a.integer(1, 1, 12), a.integer(2, 1, 31); });
  on("SYSTem:TIME <hour>,<minute>,<second>",
     [](const Arguments& a) { a.integer(0, 0, 23), a.integer(1, 0, 59), a.number(2, 0, 59.999); });
  on("DISPlay[:STATe] <state>", [](const Arguments& a) { a.boolean(0); });
  on("DISPlay:TEXT <text>", [](const Arguments& a) {
    const std::string& text = a.text(0);
    if (text.size() < 2 || (text[0] != '"' && text[0] != '\'') || text.back() != text[0])
      throw Refusal{-151, "Invalid string data"};
  });
  for (const char* pattern : {"DISPlay:TEXT:CLEar", "STATus:PRESet"}) on(pattern, [](auto&) {});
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
  static const std::map<std::string, int> widths{
      {"34901A", 20},   {"34902A", 16},   {"34908A", 40},   {"34907A", 5},   {"DAQM900A", 20},
      {"DAQM901A", 20}, {"DAQM902A", 16}, {"DAQM908A", 40}, {"DAQM907A", 7}, {"none", 0}};
  if (number < 1 || number > widths.at(card)) return Kind::none;
  if (!card.ends_with("907A")) return Kind::analog;
  return number <= 2 ? Kind::port : (number == 3 ? Kind::totalizer : Kind::dac);
}

std::vector<int> Unit::channels(const Arguments& a, Kind wanted) const {
  std::vector<int> list;
  if (!a.channel_list) {
    if (wanted != Kind::analog && wanted != Kind::totalizer) throw Refusal(kMissing);
    std::ranges::copy_if(scan_list_, std::back_inserter(list), [&](int c) { return kind_of(c) == wanted; });
  } else if (!lambert::trim(*a.channel_list).empty()) {
    for (const std::string_view part : lambert::split(*a.channel_list, ',')) {
      const auto ends = lambert::split(part, ':');
      if (ends.size() > 2) throw Refusal{309, "Incorrectly formatted channel list"};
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
      throw Refusal(kWrongChannel);
  }
  return list;
}

void Unit::on_each(const std::string& pattern, Kind kind, std::function<std::string(int, Channel&)> answer) {
  on_query(pattern + " (@)", [this, kind, each = std::move(answer)](const Arguments& a) {
    std::vector<std::string> parts;
    for (const int channel : channels(a, kind)) parts.push_back(each(channel, channels_[channel]));
    if (parts.empty()) throw Refusal{113, "Channel list: empty scan list"};
    return fmt::format("{}", fmt::join(parts, ","));
  });
}

}  // namespace emulator
