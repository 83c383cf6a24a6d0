#pragma once

#include <csignal>
#include <thread>
#include <utility>

namespace lambert::core {

// A thread that leaves signals to the main one, whose waits they must cut short.
template <class Work>
std::jthread start_helper_thread(Work work) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  std::jthread thread(std::move(work));
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return thread;
}

}  // namespace lambert::core
