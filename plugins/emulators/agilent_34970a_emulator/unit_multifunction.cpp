#include "unit.hpp"

namespace emulator {

void Unit::set_port(int port, bool output, double level) {
  channels_[port].output = output;
  channels_[port].level = level;
  world_.set_port(port, output ? static_cast<unsigned>(level) : 0xFF);
}

void Unit::set_dac(int channel, double value_V) {
  channels_[channel].level = std::round(value_V * 1000) / 1000;
  world_.set_voltage(channel, channels_[channel].level);
}

void Unit::add_multifunction_commands() {
  on("SOURce:VOLTage <volts>,(@)", [this](const Arguments& a) {
    const double value_V = a.number(0, -12, 12, "v");
    for (const int channel : channels(a, Kind::dac)) set_dac(channel, value_V);
  });
  on_each("SOURce:VOLTage?", Kind::dac, [](int, const Channel& c) { return real(c.level); });

  const auto write = [this](int port, double level) {
    if (scan_list_.contains(port)) throw Refusal{301, "Module currently committed to scan"};
    set_port(port, true, level);
  };
  on("SOURce:DIGital:DATA[:BYTE] <bits>,(@)", [=, this](const Arguments& a) {
    for (const int port : channels(a, Kind::port)) write(port, a.integer(0, 0, 255));
  });
  on("SOURce:DIGital:DATA:WORD <bits>,(@)", [=, this](const Arguments& a) {
    const double word = a.integer(0, 0, 65535);
    for (const int port : channels(a, Kind::port)) {
      if (port % 100 != 1) throw Refusal(kWrongChannel);
      write(port, std::fmod(word, 256));
      write(port + 1, std::floor(word / 256));
    }
  });
  on_each("SOURce:DIGital:DATA[:BYTE]?", Kind::port,
          [](int, const Channel& c) { return whole(std::llround(c.level)); });
  on_each("SOURce:DIGital:STATe?", Kind::port, [](int, const Channel& c) { return c.output ? "1" : "0"; });

  const auto sample = [this](int channel, const Channel& /*state*/) {
    return format({measure(channel), now_s_ - started_s_, channel});
  };
  on_each("[SENSe:]DIGital:DATA[:BYTE]?", Kind::port, sample);
  on_each("[SENSe:]TOTalize:DATA?", Kind::totalizer, sample);
  on("[SENSe:]TOTalize:TYPE <mode>,(@)", [this](const Arguments& a) {
    const bool clears = a.choice(0, {"READ", "RRESet"}) == "RRES";
    for (const int channel : channels(a, Kind::totalizer)) channels_[channel].clears = clears;
  });
  on_each("[SENSe:]TOTalize:TYPE?", Kind::totalizer,
          [](int, const Channel& c) { return c.clears ? "RRES" : "READ"; });
  on("[SENSe:]TOTalize:CLEar:IMMediate (@)", [this](const Arguments& a) {
    for (const int channel : channels(a, Kind::totalizer)) channels_[channel].origin = world_.pulses(channel);
  });
  on("[SENSe:]TOTalize:SLOPe <edge>,(@)", [this](const Arguments& a) {
    a.choice(0, {"POSitive", "NEGative"}), channels(a, Kind::totalizer);
  });
}

}  // namespace emulator
