#include "runtime/guard.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <filesystem>
#include <new>

#include <lambert/error.hpp>

#include "runtime/clock.hpp"
#include "runtime/log.hpp"
#include "runtime/vitals.hpp"

namespace lambert::core {
namespace {

// How long a worker may go without a sign of life. The first leaves half a second to stop the motors.
constexpr double kPatienceMoving_s = 0.5, kPatienceInPlugin_s = 3, kPatienceInHost_s = 60;

volatile std::sig_atomic_t pause_key = 0;

int exit_status_of(const Error& error) {
  switch (error.status()) {
    case LAMBERT_BAD_INPUT:
    case LAMBERT_NO_DATA:
      return 2;
    case LAMBERT_FAULT:
    case LAMBERT_TIMEOUT:
      return 3;
    case LAMBERT_CANCELLED:
      return 128 + (stop_signal() != 0 ? stop_signal() : SIGINT);
    default:
      return 1;
  }
}

std::shared_ptr<Vitals> shared_vitals() {
  void* page = mmap(nullptr, sizeof(Vitals), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) throw std::bad_alloc();
  return {new (page) Vitals, [](Vitals* vitals) { munmap(vitals, sizeof(Vitals)); }};
}

pid_t start(const std::function<int()>& work, Vitals& vitals) {
  const pid_t parent = getpid();
  catch_signals();
  std::fflush(nullptr);
  const pid_t pid = fork();
  if (pid < 0) throw fault(fmt::format("cannot start a process: {}", std::strerror(errno)));
  if (pid > 0) return pid;
  report_to(vitals);
  setsid();
  std::signal(SIGTSTP, SIG_IGN);
  stop_with_parent();
  if (getppid() != parent) request_stop(SIGTERM);
  const int status = report_errors(work);
  std::fflush(nullptr);
  _exit(status);
}

}  // namespace

int report_errors(const std::function<int()>& work) {
  try {
    return work();
  } catch (const Error& e) {
    const int status = exit_status_of(e);
    (status > 128 ? log::notice : log::error)(status == 1 ? fmt::format("internal fault: {}", e.what())
                                                          : e.what());
    return status;
  } catch (const std::filesystem::filesystem_error& e) {
    log::error(fmt::format("{}: {}", e.path1().string(), e.code().message()));
    return 3;
  } catch (const std::exception& e) {
    log::error(fmt::format("internal fault: {}", e.what()));
    return 1;
  }
}

Child::Child(const std::function<int()>& work)
    : vitals_(shared_vitals()), pid_(start(work, *vitals_)), last_poll_s_(wall_s()) {}

bool Child::hangs() {
  // Time in which this process was held up too, as on a loaded machine, is not held against the child.
  const double now_s = wall_s();
  silent_s_ += std::min(now_s - std::exchange(last_poll_s_, now_s), 0.05);
  if (const std::uint64_t signs = vitals_->signs_of_life; std::exchange(last_signs_, signs) != signs)
    silent_s_ = 0;
  if (vitals_->open_benches == 0) return stop_signal() != 0 && silent_s_ > kPatienceMoving_s;
  if (vitals_->motions > 0) return silent_s_ > kPatienceMoving_s;
  return silent_s_ >
         (vitals_->plugin[0] != '\0' || stop_signal() != 0 ? kPatienceInPlugin_s : kPatienceInHost_s);
}

std::optional<Ending> Child::poll() {
  if (!killed_ && hangs()) killed_ = kill(pid_, SIGKILL) == 0;
  int status = 0;
  if (waitpid(pid_, &status, WNOHANG) != pid_) return std::nullopt;

  const bool bench_open = vitals_->open_benches > 0;
  Ending ending{WEXITSTATUS(status), "", vitals_->plugin, bench_open || vitals_->left_unsafe};
  const std::string who = ending.plugin.empty() ? "the worker process" : "the plugin " + ending.plugin;
  if (killed_ && stop_signal() != 0 && !bench_open) {
    ending = {128 + stop_signal(), "stopped", "", ending.left_unsafe};
  } else if (killed_) {
    ending.exit_status = 1;
    ending.cause = who + " hung, and was ended";
  } else if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) {
    ending = {128 + SIGKILL, "the worker process was killed", "", ending.left_unsafe};
  } else if (WIFSIGNALED(status)) {
    ending.exit_status = 1;
    ending.cause = fmt::format("{} crashed ({})", who, strsignal(WTERMSIG(status)));
  } else if (bench_open || !ending.plugin.empty()) {
    ending.exit_status = 1;
    ending.cause = who + " ended the process";
  }
  return ending;
}

Ending Child::wait() {
  // Ctrl-Z would leave the worker running with nobody watching, so it pauses the run instead.
  std::signal(SIGTSTP, [](int /*signal*/) { pause_key = 1; });
  sigset_t child_ended;
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  sigprocmask(SIG_BLOCK, &child_ended, nullptr);
  for (bool told = false;;) {
    const pid_t owner = tcgetpgrp(STDIN_FILENO);
    vitals_->in_foreground = owner < 0 || owner == getpgrp();
    if (pause_key != 0) {
      pause_key = 0;
      ++vitals_->pause_keys;
    }
    if (stop_signal() != 0 && !std::exchange(told, true)) kill(pid_, stop_signal());
    if (auto ending = poll()) {
      sigprocmask(SIG_UNBLOCK, &child_ended, nullptr);
      return *std::move(ending);
    }
    const timespec tick{0, 10'000'000};
    sigtimedwait(&child_ended, nullptr, &tick);
  }
}

int run_watched(const std::function<int()>& work) {
  const Ending ending = Child(work).wait();
  if (!ending.cause.empty()) log::error(ending.cause);
  return ending.exit_status;
}

}  // namespace lambert::core
