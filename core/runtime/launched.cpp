#include "runtime/launched.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "runtime/clock.hpp"

namespace lambert::core {

Launched::Launched(const fs::path& program, const std::vector<std::string>& arguments,
                   const fs::path& folder) {
  std::vector<std::string> words{program.string()};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&files, output_.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, errors_.descriptor(), STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  posix_spawn_file_actions_addchdir_np(&files, folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  errno = posix_spawn(&pid_, pointers[0], &files, &attributes, pointers.data(), environ);
  const bool started = errno == 0;
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  if (!started) throw fault("cannot start " + words[0]);
}

Launched::~Launched() {
  if (!has_ended()) std::thread([pid = pid_] { waitpid(pid, nullptr, 0); }).detach();
}

bool Launched::has_ended() {
  int status = 0;
  if (status_ < 0 && waitpid(pid_, &status, WNOHANG) == pid_)
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return status_ >= 0;
}

int Launched::wait(double limit_s) {
  for (const double end_s = wall_s() + limit_s; !has_ended();
       std::this_thread::sleep_for(std::chrono::milliseconds(2))) {
    if (wall_s() > end_s) kill(pid_, SIGTERM);
  }
  return status_;
}

}  // namespace lambert::core
