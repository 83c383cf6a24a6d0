// What all SCPI instruments have in common: the command tree, the error queue and the status registers.
#pragma once

#include <deque>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "arguments.hpp"

namespace emulator {

// Thrown by a command that has to wait. It is tried again, and holds up all that follow.
struct NotYet {};

class Instrument {
 public:
  virtual ~Instrument() = default;

  void begin_line(std::string_view line);
  bool in_line() const { return !commands_.empty(); }
  // Whether the line's next command is one of IEEE 488.2's, which touch no hardware and so are quick.
  bool next_is_common() const { return commands_.front().empty() || commands_.front().starts_with('*'); }
  // Carries out the line's next command. False if it has to wait.
  bool step();
  // How much longer than usual that command keeps the instrument busy.
  double take_extra_s() { return std::exchange(extra_s_, 0); }
  // What has been added to the line's reply since the last call.
  std::string take_reply() { return std::exchange(reply_, ""); }
  bool answered() const { return answered_; }

  virtual void advance_to(double time_s) = 0;
  virtual void device_clear() { commands_.clear(); }
  void power_on();
  void report(const Refusal& refusal);

  int resets = 0;
  bool held = false;  // flow control keeps its replies back

 protected:
  Instrument(std::string identity, std::size_t queue_depth);

  // `pattern` is as manuals print it, and says what may follow: "[SENSe:]VOLTage[:DC]:NPLC <cycles>,(@)".
  void on_query(std::string_view pattern, std::function<std::string(const Arguments&)> handler);
  void on(std::string_view pattern, std::function<void(const Arguments&)> handler);

  // For handlers. The first sends the start of a reply ahead of its end. The second marks a reply as free
  // text, which only the end of the line can end.
  void stream(std::string_view text);
  std::string indefinite(const std::string& text) { return indefinite_ = true, text; }
  void spend(double seconds) { extra_s_ += seconds; }
  // Adds SYST:REM and its kin.
  void add_remote_commands();

  virtual void reset() = 0;
  virtual bool busy() const { return false; }

  static std::string real(double value);
  static std::string whole(long long value);

  unsigned events_ = 0;
  bool needs_remote_ = false;

 private:
  struct Keyword {
    std::string text;
    bool optional;
  };
  struct Command {
    std::vector<Keyword> path;
    bool query, takes_list;
    std::size_t most_arguments;
    std::function<std::string(const Arguments&)> handler;
  };
  static bool matches(const Command& command, std::size_t at, const std::vector<std::string>& words,
                      std::size_t word);
  void execute(std::string_view command);

  std::vector<Command> table_;
  std::deque<std::string> commands_, errors_;
  std::vector<std::string> path_;
  std::string reply_;
  std::size_t queue_depth_;
  unsigned event_mask_ = 0, request_mask_ = 0;
  double extra_s_ = 0;
  bool answered_ = false, streaming_ = false, indefinite_ = false, remote_ = false;
};

}  // namespace emulator
