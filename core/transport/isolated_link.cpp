#include "transport/isolated_link.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <optional>

#include "runtime/clock.hpp"
#include "runtime/stop.hpp"
#include "runtime/watch.hpp"

namespace lambert::core {
namespace {

using Opener = std::function<std::unique_ptr<BlockingSession>()>;

// A request, or the answer to one.
struct Packet {
  enum class Call : std::int32_t { write, read, clear };
  struct Head {
    Call call = Call::write;
    lambert_status status = LAMBERT_OK;  // else the bytes are the message
    double timeout_s = 0;
    std::int64_t ends_message = 0;
  } head;
  std::string bytes;

  void send_to(int socket) const {
    const std::string all = std::string(reinterpret_cast<const char*>(&head), sizeof head) + bytes;
    send(socket, all.data(), all.size(), MSG_NOSIGNAL);
  }

  // Nothing if the other end has closed.
  static std::optional<Packet> receive_from(int socket) {
    static std::array<char, sizeof(Head) + BlockingSession::kMostBytes> block;
    ssize_t count = 0;
    while ((count = recv(socket, block.data(), block.size(), 0)) < 0 && errno == EINTR) {
    }
    if (count < static_cast<ssize_t>(sizeof(Head))) return std::nullopt;
    Packet packet{{}, {block.data() + sizeof(Head), block.data() + count}};
    std::memcpy(&packet.head, block.data(), sizeof(Head));
    return packet;
  }
};

[[noreturn]] void serve_session(int socket, const Opener& open) {
  // It keeps none of the ports and locks of the process that it was forked from, and prints nothing.
  constexpr int kOwn = 3;
  dup2(socket, kOwn);
  closefrom(kOwn + 1);
  dup2(::open("/dev/null", O_WRONLY), STDOUT_FILENO);
  const auto answer = [](const auto& work) {
    Packet packet;
    lambert_error error{};
    packet.head.status = abi::guarded(&error, [&] { work(packet); });
    if (packet.head.status != LAMBERT_OK) packet.bytes = error.message;
    packet.send_to(kOwn);
  };
  std::unique_ptr<BlockingSession> session;
  answer([&](Packet& /*packet*/) { session = open(); });
  for (std::optional<Packet> request; session && (request = Packet::receive_from(kOwn));) {
    answer([&](Packet& packet) {
      if (request->head.call == Packet::Call::write)
        return session->write(request->bytes, request->head.timeout_s);
      if (request->head.call == Packet::Call::clear) return session->clear(request->head.timeout_s);
      BlockingSession::Piece piece = session->read(request->head.timeout_s);
      packet = {{.ends_message = piece.ends_message ? 1 : 0}, std::move(piece.bytes)};
    });
  }
  session.reset();
  _exit(0);
}

class SessionProcess {
 public:
  explicit SessionProcess(const Opener& open) {
    std::array<int, 2> ends{-1, -1};
    const pid_t parent = getpid();
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) == 0) pid_ = fork();
    if (pid_ == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      if (getppid() != parent) _exit(0);
      for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) std::signal(signal, SIG_IGN);
      serve_session(ends[1], open);
    }
    const int code = errno;
    close(ends[1]);
    socket_ = ends[0];
    if (pid_ > 0) return;
    close(socket_);
    throw fault(fmt::format("cannot start a process: {}", std::strerror(code)));
  }
  SessionProcess(const SessionProcess&) = delete;
  SessionProcess& operator=(const SessionProcess&) = delete;

  ~SessionProcess() {
    close(socket_);
    if (!busy_ && ends_within(0.3)) return;
    kill(pid_, SIGKILL);
    ends_within(0.1);  // one that is held in the kernel is not waited for
  }

  void begin(const Packet& request) {
    request.send_to(socket_);
    busy_ = true;
  }

  std::optional<Packet> await(double timeout_s, bool stoppable) {
    pollfd wait{socket_, POLLIN, 0};
    for (const double end_s = wall_s() + timeout_s; poll(&wait, 1, 10) <= 0; sign_of_life()) {
      if (stoppable) checkpoint();
      if (wall_s() > end_s) return std::nullopt;
    }
    busy_ = false;
    return Packet::receive_from(socket_).value_or(
        Packet{{.status = LAMBERT_FAULT}, "the process that talks to it has crashed"});
  }

  bool busy() const { return busy_; }

 private:
  bool ends_within(double timeout_s) const {
    for (const double end_s = wall_s() + timeout_s; waitpid(pid_, nullptr, WNOHANG) == 0; sign_of_life()) {
      if (wall_s() > end_s) return false;
      usleep(1000);
    }
    return true;
  }

  pid_t pid_ = -1;
  int socket_ = -1;
  bool busy_ = true;  // with opening, at first
};

class IsolatedLink final : public Link {
 public:
  IsolatedLink(std::string name, Opener open) : name_(std::move(name)), open_(std::move(open)) {
    start(true);
  }

  void write(std::string_view bytes, double timeout_s) override {
    if (bytes.size() > BlockingSession::kMostBytes) throw fault(name_ + ": a command is longer than 64 KiB");
    call({{.call = Packet::Call::write, .timeout_s = timeout_s}, std::string(bytes)}, false);
  }

  bool read(std::string& into, double timeout_s, std::size_t /*expected*/) override {
    const Packet answer = call({{.call = Packet::Call::read, .timeout_s = std::max(0.0, timeout_s)}}, true);
    into += answer.bytes;
    ended_ = answer.head.ends_message != 0;
    return !answer.bytes.empty() || ended_;
  }

  bool clear(double timeout_s) override {
    call({{.call = Packet::Call::clear, .timeout_s = timeout_s}}, false);
    return true;
  }

  bool must_be_asked() const override { return true; }
  bool message_ended() const override { return ended_; }

 private:
  void start(bool stoppable) {
    constexpr double kOpen_s = 15;
    process_.emplace(open_);
    finish(kOpen_s, stoppable);
  }

  Packet call(const Packet& request, bool stoppable) {
    constexpr double kGrace_s = 2;
    // A read that was given up is not waited for.
    if (!process_ || (process_->busy() && !process_->await(0, false))) start(stoppable);
    process_.value().begin(request);
    return finish(request.head.timeout_s + kGrace_s, stoppable);
  }

  Packet finish(double timeout_s, bool stoppable) {
    std::optional<Packet> answer = process_.value().await(timeout_s, stoppable);
    if (answer && answer->head.status == LAMBERT_OK) return *std::move(answer);
    process_.reset();
    if (answer) throw Error(answer->head.status, fmt::format("{}: {}", name_, answer->bytes));
    throw fault(fmt::format("{}: a call to its driver has not returned after {:.3g} s", name_, timeout_s));
  }

  std::string name_;
  Opener open_;
  std::optional<SessionProcess> process_;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<Link> open_isolated(std::string name, Opener open) {
  return std::make_unique<IsolatedLink>(std::move(name), std::move(open));
}

}  // namespace lambert::core
