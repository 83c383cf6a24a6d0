#include "runtime/operator.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <csignal>

#include <lambert/strings.hpp>

#include "runtime/clock.hpp"
#include "runtime/log.hpp"
#include "runtime/stop.hpp"
#include "runtime/watch.hpp"

namespace lambert::core {

void Operator::listen(const fs::path& commands) { commands_ = File(commands, O_RDWR | O_CREAT | O_TRUNC); }

bool Operator::take(char c, bool from_console) {
  std::string& partial = from_console ? sent_ : typed_;
  if (c != '\n') {
    if (partial.size() < 256) partial += c;
    return false;
  }
  const std::string line(trim(std::exchange(partial, "")));
  if (line == "p" || line == "c") {
    paused_ = line == "p";
  } else if (line == "stop") {
    request_stop(SIGINT);
  } else if (from_console && !line.empty()) {
    if (waiting_) orders_.push_back(line);
  } else {
    return !request_.empty();
  }
  return false;
}

bool Operator::read_commands() {
  for (char c = 0; commands_.descriptor() >= 0 && read(commands_.descriptor(), &c, 1) == 1;) {
    if (take(c, true)) return true;
  }
  return false;
}

bool Operator::read_input(int wait_ms) {
  // A script's input is read only to answer a prompt, and a byte at a time, so that none of it is lost.
  const bool ours = !input_ended_ && is_in_foreground() && (!request_.empty() || isatty(STDIN_FILENO) != 0);
  pollfd input{ours ? STDIN_FILENO : -1, POLLIN, 0};
  for (int budget = 4096; budget > 0 && poll(&input, 1, std::exchange(wait_ms, 0)) > 0; --budget) {
    char c = 0;
    input_ended_ = read(STDIN_FILENO, &c, 1) != 1;
    if (input_ended_) break;
    if (take(c, false)) return true;
  }
  return false;
}

void Operator::read_pause_key() {
  if (take_pause_keys() % 2 == 1) paused_ = !paused_;
}

void Operator::wait_until(const std::function<bool(bool)>& done, std::string request,
                          const Meanwhile& meanwhile) {
  // An order may lead to a prompt of its own, as when a manual axis is jogged; this wait then goes on after
  // it.
  struct Restore {
    Operator& self;
    std::string request;
    bool waiting;
    ~Restore() {
      self.request_ = std::move(request);
      self.waiting_ = waiting;
    }
  } const restore{*this, std::exchange(request_, std::move(request)), std::exchange(waiting_, true)};
  for (bool over = false; !over;) {
    checkpoint();
    meanwhile({});
    read_pause_key();
    const bool answered = read_commands() || read_input(20);
    if (!orders_.empty()) meanwhile(std::exchange(orders_, {}));
    over = done(answered);
  }
}

void Operator::ask(const std::string& request, const Meanwhile& meanwhile) {
  if (skips_all) return checkpoint();
  next_look_s_ = 0;
  look();  // an Enter typed earlier must not answer this
  log::notice(request + ", then press Enter.");
  const auto done = [&](bool answered) {
    checkpoint();
    if (answered || !input_ended_ || remote) return answered;
    throw bad_input("nobody can answer '" + request +
                    "': standard input is closed. Run from a terminal "
                    "(--yes skips prompt steps, but not what a manual device asks)");
  };
  wait_until(done, request, meanwhile);
  log::info("the operator confirmed");
}

void Operator::look() {
  read_pause_key();
  const double now_s = wall_s();
  if (now_s < next_look_s_) return;
  next_look_s_ = now_s + 0.02;
  read_commands();
  read_input(0);
}

void Operator::honour_pause(const Meanwhile& meanwhile) {
  look();
  if (!paused_) return;
  log::notice("Paused: the motors are stopped, and the lamp stays as it is. Type c and Enter to continue.");
  wait_until([this](bool /*answered*/) { return !paused_; }, "", meanwhile);
  log::notice("Continuing.");
}

}  // namespace lambert::core
