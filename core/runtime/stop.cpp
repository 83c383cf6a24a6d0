#include "runtime/stop.hpp"

#include <sys/prctl.h>
#include <algorithm>

#include <atomic>
#include <csignal>

#include <lambert/error.hpp>

#include "runtime/clock.hpp"
#include "runtime/watch.hpp"

namespace lambert::core {
namespace {

std::atomic<int> requested{0};
std::uint64_t cancelled = 0;
bool shielded = false;
double deadline_s = 0, renewal_s = 0, last_deadline_s = 0;

}  // namespace

void request_stop(int signal) {
  int none = 0;
  requested.compare_exchange_strong(none, signal);
}

void stop_with_parent() { prctl(PR_SET_PDEATHSIG, SIGTERM); }

int stop_signal() { return requested.load(std::memory_order_relaxed); }

void catch_signals() {
  struct sigaction action {};
  action.sa_handler = request_stop;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    struct sigaction before {};
    sigaction(signal, nullptr, &before);
    if (signal != SIGHUP || before.sa_handler != SIG_IGN)
      sigaction(signal, &action, nullptr);  // honour nohup
  }
  for (const int signal : {SIGPIPE, SIGXFSZ, SIGTTOU, SIGTTIN}) std::signal(signal, SIG_IGN);
}

void checkpoint() {
  sign_of_life();
  if (shielded) {
    if (wall_s() > deadline_s) throw fault("it did not answer in time");
  } else if (stop_signal() != 0) {
    ++cancelled;
    throw Error(LAMBERT_CANCELLED, "stopped");
  }
}

std::uint64_t cancellations() { return cancelled; }

Shield::Shield(double limit_s, double most_s) {
  shielded = true;
  renewal_s = limit_s;
  deadline_s = wall_s() + limit_s;
  last_deadline_s = wall_s() + std::max(limit_s, most_s);
}

void Shield::renew() { deadline_s = std::min(wall_s() + renewal_s, last_deadline_s); }

Shield::~Shield() { shielded = false; }

}  // namespace lambert::core
