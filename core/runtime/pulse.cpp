#include "runtime/pulse.hpp"

#include <sys/mman.h>

#include <csignal>
#include <filesystem>
#include <new>

#include <lambert/error.hpp>

#include "runtime/clock.hpp"

namespace lambert::core {
namespace {

Pulse unguarded;
Pulse* current = &unguarded;
std::atomic<int> requested{0};
std::uint64_t cancelled = 0;
bool shielded = false;
double deadline_s = 0;
const std::string* running = nullptr;

void beat() {
  current->beats.store(current->beats.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
}

void publish(const std::string* label) {
  running = label;
  abi::copy_text(label != nullptr ? std::string_view(*label) : "", current->plugin);
}

}  // namespace

Pulse& pulse() { return *current; }

Pulse& renew_pulse() {
  void* page = mmap(nullptr, sizeof(Pulse), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) throw std::bad_alloc();
  current = new (page) Pulse;
  return *current;
}

void request_stop(int signal) {
  int none = 0;
  requested.compare_exchange_strong(none, signal);
}

bool is_lambert(int process) {
  std::error_code error;
  return std::filesystem::read_symlink("/proc/" + std::to_string(process) + "/exe", error)
      .filename()
      .string()
      .starts_with("lambert");
}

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
  beat();
  if (shielded) {
    if (wall_s() > deadline_s) throw fault("it did not answer in time");
  } else if (stop_signal() != 0) {
    ++cancelled;
    throw Error(LAMBERT_CANCELLED, "stopped");
  }
}

std::uint64_t cancellations() { return cancelled; }

Shield::Shield(double limit_s) {
  shielded = true;
  deadline_s = wall_s() + limit_s;
}

Shield::~Shield() { shielded = false; }

InPlugin::InPlugin(const std::string& label) : outer_(running) {
  if (outer_ == nullptr) beat();
  publish(&label);
}

InPlugin::~InPlugin() { publish(outer_); }

}  // namespace lambert::core
