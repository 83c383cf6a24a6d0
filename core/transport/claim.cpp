#include "transport/claim.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <csignal>

#include <lambert/error.hpp>

#include "runtime/clock.hpp"
#include "runtime/log.hpp"
#include "runtime/processes.hpp"
#include "runtime/stop.hpp"

namespace lambert::core {
namespace {

// The claim is a name in Linux's abstract socket namespace, which also tells who holds it.
sockaddr_un address_of(const std::string& instrument) {
  sockaddr_un address{AF_UNIX, {}};
  const std::string name =
      "lambert:" + instrument.substr(instrument.size() - std::min<std::size_t>(instrument.size(), 90));
  name.copy(address.sun_path + 1, name.size());
  return address;
}

// The number of a pseudo-terminal goes to the next one at once, while a run that lost it may still hold its
// claim.
std::string lasting_name(const std::string& instrument) {
  struct stat node {};
  if (!instrument.starts_with("/dev/pts/") || stat(instrument.c_str(), &node) != 0) return instrument;
  return fmt::format("{}@{}.{}", instrument, node.st_ctim.tv_sec, node.st_ctim.tv_nsec);
}

pid_t holder_of(const sockaddr_un& address) {
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  ucred peer{};
  socklen_t size = sizeof peer;
  if (connect(probe, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0) {
    getsockopt(probe, SOL_SOCKET, SO_PEERCRED, &peer, &size);
  }
  close(probe);
  return peer.pid;
}

}  // namespace

Claim::Claim(const std::string& instrument, bool take_over)
    : socket_(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  constexpr double kLongestRampDown_s = 300;
  const sockaddr_un address = address_of(lasting_name(instrument));
  const auto taken = [&] {
    if (bind(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
      return errno == EADDRINUSE;
    listen(socket_, SOMAXCONN);
    return false;
  };
  if (!taken()) return;
  const pid_t holder = holder_of(address);
  if (!take_over) {
    close(socket_);
    throw fault(fmt::format(
        "{} is in use by another Lambert (process {}); let it finish, or stop it with lambert safe",
        instrument, holder));
  }
  if (holder <= 0 || !is_lambert(holder) || kill(holder, SIGTERM) != 0)
    return;  // an emergency waits for no lock
  log::notice(
      fmt::format("{} is in use by a run (process {}), which has been told to stop", instrument, holder));
  Clock clock;
  while (taken() && clock.now_s() < kLongestRampDown_s) clock.sleep(0.01);
}

Claim::~Claim() { close(socket_); }

}  // namespace lambert::core
