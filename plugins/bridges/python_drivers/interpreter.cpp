#include "interpreter.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <ctime>

namespace python {
namespace {

constexpr std::string_view kRunner =
#include "runner.inc"
    ;

// The current folder leaves the module path before anything is imported: a file there could hide a module.
constexpr const char* kBootstrap =
    "import sys; sys.path = [p for p in sys.path if p]; "
    "exec(compile(open(4, 'rb').read(), '<lambert>', 'exec'))";

// What becomes the child's descriptors 0 to 5.
using Inherited = std::array<int, 6>;
constexpr int kChannel = 3, kLifeline = 5;

[[noreturn]] void become_python(char* const* arguments, Inherited inherited, pid_t parent) {
  setpgid(0, 0);
  // It must live, though stopped, until the lifeline closes, which a parent's last thread may do a moment
  // later. If it died first, nothing would hold this end, and its own children would go on.
  prctl(PR_SET_PDEATHSIG, SIGSTOP);
  for (int& descriptor : inherited) descriptor = fcntl(descriptor, F_DUPFD, inherited.size());
  for (int target = 0; const int descriptor : inherited) dup2(descriptor, target++);
  closefrom(inherited.size());
  // Nothing is ever written to the lifeline. When its other end closes, the kernel kills this whole group,
  // which holds the real interpreter if the user's is a wrapper.
  fcntl(kLifeline, F_SETOWN, -getpid());
  fcntl(kLifeline, F_SETSIG, SIGKILL);
  fcntl(kLifeline, F_SETFL, O_ASYNC);
  if (getppid() != parent) _exit(1);
  for (int signal = 1; signal < NSIG; ++signal) std::signal(signal, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  execvp(arguments[0], arguments);
  dprintf(kChannel, "1 error cannot run '%s': %s; choose the interpreter with 'python'\n", arguments[0],
          std::strerror(errno));
  _exit(1);
}

}  // namespace

double real_time_s() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

void Interpreter::Descriptor::reset(int number) {
  if (number_ >= 0) close(number_);
  number_ = number;
}

Interpreter::Interpreter(const std::string& program, const std::vector<std::string>& arguments)
    : parent_(getpid()) {
  const auto require = [](bool done) {
    if (!done) throw lambert::fault(fmt::format("cannot start Python: {}", std::strerror(errno)));
  };
  Descriptor nothing, script, their_channel, their_output, their_lifeline;
  std::array<int, 2> ends{};
  const auto keep = [&](int result, Descriptor& first, Descriptor& second) {
    require(result == 0);
    first.reset(ends[0]);
    second.reset(ends[1]);
  };
  keep(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()), channel_, their_channel);
  keep(pipe2(ends.data(), O_CLOEXEC), output_, their_output);
  keep(pipe2(ends.data(), O_CLOEXEC), their_lifeline, lifeline_);
  nothing.reset(open("/dev/null", O_RDONLY | O_CLOEXEC));
  script.reset(memfd_create("runner.py", MFD_CLOEXEC));
  require(pwrite(script, kRunner.data(), kRunner.size(), 0) == std::ssize(kRunner));

  std::vector<std::string> words{program, "-u", "-c", kBootstrap};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  pid_ = fork();
  require(pid_ >= 0);
  if (pid_ == 0) {
    become_python(pointers.data(),
                  {nothing, their_output, their_output, their_channel, script, their_lifeline}, parent_);
  }
  setpgid(pid_, pid_);
}

Interpreter::~Interpreter() {
  kill(-pid_, SIGKILL);
  // Its port is free only once it is gone. One that is stuck in the kernel is not waited for.
  for (int waited_ms = 0; waited_ms < 200 && waitpid(pid_, nullptr, WNOHANG) == 0; ++waited_ms) usleep(1000);
}

bool Interpreter::is_ours() const { return getpid() == parent_; }

void Interpreter::interrupt() const { kill(-pid_, SIGINT); }

void Interpreter::request(const std::string& json) {
  unsent_ += fmt::format("{} {}\n", ++requests_, json);
  pending_ = true;
}

void Interpreter::exchange(const lambert::Host& host, int wait_ms) {
  if (!unsent_.empty()) {
    const ssize_t sent = send(channel_, unsent_.data(), unsent_.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent > 0) unsent_.erase(0, static_cast<std::size_t>(sent));
  }
  std::array<pollfd, 2> waits{{{output_, POLLIN, 0}, {channel_, POLLIN, 0}}};
  if (poll(waits.data(), waits.size(), wait_ms) <= 0) return;
  static std::array<char, 65536> block;  // all that a pipe holds
  const auto take = [](const pollfd& wait, Descriptor& from) -> std::string_view {
    if (wait.revents == 0) return {};
    const ssize_t count = read(from, block.data(), block.size());
    if (count == 0 || (count < 0 && errno != EINTR)) from.reset();
    return {block.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
  };
  log_printed(host, take(waits[0], output_));
  const std::string_view bytes = take(waits[1], channel_);
  if (received_.size() > 16 * block.size()) received_.clear();  // longer than any reply
  received_ += bytes;
}

void Interpreter::log_printed(const lambert::Host& host, std::string_view bytes) {
  constexpr std::size_t kLongestLine = 2000, kLastWords = 16000, kMostLines = 10000;
  last_words_ += bytes;
  last_words_.erase(0, last_words_.size() - std::min(last_words_.size(), kLastWords));
  for (const char c : logged_ < kMostLines ? bytes : "") {
    if (c != '\n') line_ += c;
    if (c != '\n' && line_.size() < kLongestLine) continue;
    if (!line_.empty()) host.info("printed: " + std::exchange(line_, ""));
    if (++logged_ == kMostLines)
      return host.info(fmt::format("it has printed {} lines; the rest are left out", kMostLines));
  }
}

std::optional<Reply> Interpreter::take_reply() {
  std::optional<Reply> reply = take_reply_to(requests_, received_);
  if (reply) {
    pending_ = false;
    last_words_.clear();
  }
  return reply;
}

Reply Interpreter::await(const lambert::Host& host, double deadline_s, double insist_until_s) {
  const auto heed_host = [&] {
    try {
      host.sleep(0);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_FAULT || real_time_s() > insist_until_s) throw;
    }
  };
  for (;; heed_host()) {
    exchange(host, 5);
    if (auto reply = take_reply()) return *std::move(reply);
    if (const auto how = ending(host)) return take_reply().value_or(Reply{Reply::Kind::ended, *how});
    if (real_time_s() > deadline_s) return take_reply().value_or(Reply{Reply::Kind::silent, ""});
  }
}

std::optional<std::string> Interpreter::ending(const lambert::Host& host) {
  siginfo_t status{};  // it is not reaped here, so that its number stays its own
  waitid(P_PID, static_cast<id_t>(pid_), &status, WEXITED | WNOHANG | WNOWAIT);
  exchange(host, 0);
  if (status.si_pid == 0) return std::nullopt;
  const std::string how = status.si_code == CLD_EXITED
                              ? fmt::format("Python ended with status {}", status.si_status)
                              : fmt::format("Python crashed ({})", strsignal(status.si_status));
  if (const std::string traceback = as_traceback(last_words_); !traceback.empty()) return how + traceback;
  const std::string_view words = lambert::trim(last_words_);
  return words.empty() ? how : fmt::format("{}. Its last words:\n{}", how, words);
}

std::string Interpreter::stack(const lambert::Host& host) {
  last_words_.clear();
  kill(-pid_, SIGUSR1);
  const double end_s = real_time_s() + 0.3;  // within the guard's patience
  while (!lambert::contains(last_words_, "in <module>\n  File \"<string>\"") && real_time_s() < end_s)
    exchange(host, 5);
  return as_traceback(last_words_);
}

void Interpreter::dismiss(const lambert::Host& host) {
  shutdown(channel_, SHUT_WR);
  if (!pending_) await(host, real_time_s() + 1);
}

}  // namespace python
