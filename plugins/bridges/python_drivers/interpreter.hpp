// A Python process that runs runner.py. It cannot outlive this object or this process, nor can its children.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <lambert/host.hpp>

#include "replies.hpp"

namespace python {

// On the wall, whatever the run's clock does: the user's code knows no other time.
double real_time_s();

class Interpreter {
 public:
  Interpreter(const std::string& program, const std::vector<std::string>& arguments);
  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;
  ~Interpreter();

  // Replies to earlier requests are dropped from now on.
  void request(const std::string& json);
  // Waits for the reply to the last request, and logs what is printed meanwhile. When the host throws, the
  // request stays pending. Before `insist_until_s`, the host's own time limit is not heeded.
  Reply await(const lambert::Host& host, double deadline_s, double insist_until_s = 0);
  bool pending() const { return pending_; }
  // Raises KeyboardInterrupt in the pending call.
  void interrupt() const;
  // Where the pending call stands, as a traceback.
  std::string stack(const lambert::Host& host);
  // How it ended, if it has.
  std::optional<std::string> ending(const lambert::Host& host);
  // Lets it end by itself, so that the user's destructors run.
  void dismiss(const lambert::Host& host);
  // False in a fork of the process that started it.
  bool is_ours() const;

 private:
  class Descriptor {
   public:
    Descriptor() = default;
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { reset(); }
    void reset(int number = -1);
    operator int() const { return number_; }  // NOLINT(google-explicit-constructor)

   private:
    int number_ = -1;
  };

  // Moves bytes both ways, waiting a few milliseconds at most for any.
  void exchange(const lambert::Host& host, int wait_ms);
  void log_printed(const lambert::Host& host, std::string_view bytes);
  std::optional<Reply> take_reply();

  Descriptor channel_, output_, lifeline_;
  pid_t parent_, pid_ = -1;
  std::string unsent_, received_, line_, last_words_;
  std::uint64_t requests_ = 0;
  std::size_t logged_ = 0;
  bool pending_ = false;
};

}  // namespace python
