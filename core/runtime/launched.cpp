#include "runtime/launched.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "runtime/clock.hpp"

namespace lambert::core {

// What it prints goes to files in memory: a pipe would hold it up once this process had gone.
Launched::Launched(const fs::path& program, const std::vector<std::string>& arguments, const fs::path& folder)
    : output_(memfd_create("output", MFD_CLOEXEC)), errors_(memfd_create("errors", MFD_CLOEXEC)) {
  std::vector<std::string> words{program.string()};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&files, output_, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, errors_, STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  posix_spawn_file_actions_addchdir_np(&files, folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  errno = posix_spawn(&pid_, pointers[0], &files, &attributes, pointers.data(), environ);
  const bool started = errno == 0;
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  if (started) return;
  close(output_);
  close(errors_);
  throw fault("cannot start " + words[0]);
}

Launched::~Launched() {
  if (!has_ended()) std::thread([pid = pid_] { waitpid(pid, nullptr, 0); }).detach();
  close(output_);
  close(errors_);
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

std::string Launched::contents(int descriptor) {
  std::string text(std::size_t{64} << 10, '\0');
  text.resize(static_cast<std::size_t>(std::max<ssize_t>(0, pread(descriptor, text.data(), text.size(), 0))));
  return text;
}

}  // namespace lambert::core
