// What all SCPI instruments have in common: the syntax, the error queue and the status registers.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace emulator {

// Thrown by a command: an entry for the error queue.
struct Refusal {
  int code;
  const char* text;
};
inline constexpr Refusal kOutOfRange{-222, "Data out of range"}, kConflict{-221, "Settings conflict"},
    kIllegal{-224, "Illegal parameter value"};

// Thrown by a command that has to wait. It is tried again, and holds up all that follow.
struct NotYet {};

// Whether `word` is exactly the short or the long form of `keyword`, such as "VOLTage", in any case.
bool is_keyword(std::string_view word, std::string_view keyword);

class Arguments {
 public:
  explicit Arguments(std::string_view text);

  std::size_t size() const { return values_.size(); }
  bool is(std::size_t index, std::string_view keyword) const {
    return index < size() && is_keyword(values_[index], keyword);
  }
  const std::string& text(std::size_t index) const;
  // It may have a unit, or be MIN or MAX.
  double number(std::size_t index, double minimum, double maximum) const;
  bool boolean(std::size_t index) const;
  // The short form of the keyword that was given.
  std::string choice(std::size_t index, const std::vector<std::string_view>& keywords) const;

  std::optional<std::string> channel_list;  // what stood between "(@" and ")"

 private:
  std::vector<std::string> values_;
};

class Instrument {
 public:
  virtual ~Instrument() = default;

  void begin_line(std::string_view line);
  // Carries on with the line. False if it has to wait; else `reply` is what to send, if anything.
  bool continue_line(std::string& reply);
  virtual void advance_to(double time_s) = 0;
  virtual void device_clear() { commands_.clear(); }
  void power_on();
  void report(const Refusal& refusal);

  int resets = 0;

 protected:
  Instrument(std::string identity, std::size_t queue_depth);

  // `pattern` is as manuals print it: "[SENSe:]VOLTage[:DC]:NPLC?".
  void on_query(std::string_view pattern, std::function<std::string(const Arguments&)> handler);
  void on(std::string_view pattern, std::function<void(const Arguments&)> handler);

  virtual void reset() = 0;
  virtual bool busy() const { return false; }

  static std::string real(double value);
  static std::string whole(long long value);

  unsigned events_ = 0;

 private:
  struct Keyword {
    std::string text;
    bool optional;
  };
  struct Command {
    std::vector<Keyword> path;
    bool query;
    std::function<std::string(const Arguments&)> handler;
  };
  static bool matches(const Command& command, std::size_t at, const std::vector<std::string>& words,
                      std::size_t word);
  void execute(std::string_view command);

  std::vector<Command> table_;
  std::deque<std::string> commands_, errors_;
  std::vector<std::string> path_, replies_;
  std::size_t queue_depth_;
  unsigned event_mask_ = 0, request_mask_ = 0;
};

}  // namespace emulator
