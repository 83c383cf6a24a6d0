#include "runtime/processes.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstring>
#include <filesystem>

namespace lambert::core {

bool is_lambert(int process) {
  std::error_code error;
  return std::filesystem::read_symlink("/proc/" + std::to_string(process) + "/exe", error)
      .filename()
      .string()
      .starts_with("lambert");
}

Trial try_in_child(const std::function<void()>& work, unsigned patience_s) {
  constexpr int kSurvived = 77;
  std::fflush(nullptr);
  const pid_t pid = fork();
  if (pid == 0) {
    for (const int signal : {SIGSEGV, SIGBUS, SIGALRM}) std::signal(signal, SIG_DFL);
    alarm(patience_s);
    try {
      work();
    } catch (...) {
      _exit(1);
    }
    _exit(kSurvived);
  }
  int status = 0;
  while (pid > 0 && waitpid(pid, &status, 0) < 0 && errno == EINTR) {
  }
  if (pid < 0 || (WIFEXITED(status) && WEXITSTATUS(status) == kSurvived)) return {};
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) return {Trial::End::hung, ""};
  return {Trial::End::crashed, WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it exits"};
}

}  // namespace lambert::core
