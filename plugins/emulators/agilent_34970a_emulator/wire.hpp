// The cable between a program and an emulated instrument: its delays, and its faults.
#pragma once

#include <deque>
#include <string>

#include "instrument.hpp"
#include "simulation/faults.hpp"

namespace emulator {

class Wire {
 public:
  Wire(Instrument& instrument, simulation::Faults& faults, std::string port, double baud,
       std::string reply_end)
      : instrument_(instrument),
        faults_(faults),
        port_(std::move(port)),
        character_s_(10 / baud),
        reply_end_(std::move(reply_end)) {}

  // Takes what has arrived, and returns what is due to be sent.
  std::string_view exchange(std::string_view received, double now_s);
  bool plugged() const { return plugged_; }

 private:
  struct Timed {
    double due_s;
    std::string bytes;
  };
  void take(char c, double now_s);
  void post(std::string reply, double now_s);
  void forget();

  Instrument& instrument_;
  simulation::Faults& faults_;
  std::string port_;
  double character_s_;
  std::string reply_end_, partial_, due_;
  std::deque<Timed> lines_, replies_;
  double arriving_s_ = 0, deaf_until_s_ = 0;
  bool executing_ = false, plugged_ = true, held_ = false;
};

}  // namespace emulator
