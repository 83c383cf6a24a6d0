// The cable between a program and an emulated instrument, and the buffers at its end: their delays, their
// limits and their faults.
#pragma once

#include <deque>
#include <string>

#include "instrument.hpp"
#include "simulation/faults.hpp"

namespace emulator {

class Wire {
 public:
  // How a full input buffer stops the sender: by bytes, by means that the bytes do not show, or not at all.
  enum class Flow { xon_xoff, unseen, none };
  struct Options {
    std::string port, reply_end;
    double character_s, command_s;
    std::size_t buffer;
    Flow flow;
  };
  Wire(Instrument& instrument, simulation::Faults& faults, Options given)
      : options(std::move(given)), instrument_(instrument), faults_(faults) {}

  // Takes what has arrived, and returns what is due to be sent.
  std::string_view exchange(std::string_view received, double now_s);
  bool plugged() const { return plugged_; }

  Options options;

 private:
  struct Timed {
    double due_s;
    std::string bytes;
  };
  double strikes(std::string_view kind) { return faults_.strikes(kind, now_s_, options.port); }
  void accept(std::string_view received);
  // These two happen in the order of their own times, however late the emulator is called.
  void take_character();
  bool work();

  void begin_line();
  std::size_t buffered() const;
  void pass_pause();
  void control_flow(double time_s);
  void post(std::string text, bool ends);
  void queue(const std::string& bytes, double delay_s, bool split);
  void forget();

  Instrument& instrument_;
  simulation::Faults& faults_;
  std::deque<char> sent_;          // still at the program's end
  std::deque<std::string> lines_;  // in the input buffer, and after them `partial_`
  std::string partial_, posted_, due_;
  std::deque<Timed> replies_;
  double now_s_ = 0, character_due_s_ = 0, work_due_s_ = 0, paused_s_ = 0, deaf_until_s_ = 0;
  bool plugged_ = true, paused_ = false, heeded_ = true, overflowed_ = false, parsed_ = false, lost_ = false;
};

}  // namespace emulator
