// The person at the bench: prompts, and the keys that pause and continue.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "runtime/files.hpp"

namespace lambert::core {

// Listens to standard input and, once `listen` was called, to a file that the console appends to. Both take
// lines: "p" pauses, "c" continues, "stop" stops, and an empty one answers a prompt.
class Operator {
 public:
  // The console's other lines, which count only while a prompt or a pause lasts.
  using Orders = std::vector<std::string>;
  // Called many times a second during a wait, with the orders that came since the last time.
  using Meanwhile = std::function<void(const Orders&)>;

  void listen(const fs::path& commands);

  // Waits for an answer. Fails if nobody can give one.
  void ask(const std::string& request, const Meanwhile& meanwhile);
  // Acts on what has been typed; cheap enough to call at every point.
  void look();
  // The same, and then waits while the run is paused.
  void honour_pause(const Meanwhile& meanwhile);

  // What is being asked now; empty if nothing.
  const std::string& request() const { return request_; }
  bool waiting() const { return waiting_; }
  bool wants_pause() const { return paused_; }
  bool paused() const { return paused_ && waiting_; }

  bool skips_all = false;  // for a plugin under test
  bool remote = false;     // someone is at the console, so prompts can wait although standard input is closed

 private:
  // Each is true if a line that answers a prompt came in.
  bool read_commands();
  bool read_input(int wait_ms);
  bool take(char c, bool from_console);
  void read_pause_key();
  void wait_until(const std::function<bool(bool answered)>& done, std::string request,
                  const Meanwhile& meanwhile);

  File commands_;
  std::string request_, typed_, sent_;
  Orders orders_;
  bool input_ended_ = false, waiting_ = false, paused_ = false;
  double next_look_s_ = 0;
};

}  // namespace lambert::core
