#include "transport/endpoint.hpp"

#include <fmt/format.h>
#include <pty.h>
#include <termios.h>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/posix/stream_descriptor.hpp>

namespace lambert::core {
namespace {

// False if the stream has ended.
template <class Stream>
bool drain(Stream& stream, std::string& into) {
  std::array<char, 4096> block{};
  std::error_code error;
  into.append(block.data(), stream.read_some(asio::buffer(block), error));
  return !error || error == asio::error::would_block;
}

// Sends what the stream will take now, and keeps a bounded rest for the next call.
template <class Stream>
void offer(Stream& stream, std::string& backlog, std::string_view bytes) {
  constexpr std::size_t kMostHeld = std::size_t{4} << 20;
  if (backlog.size() < kMostHeld) backlog += bytes;
  std::error_code error;
  if (!backlog.empty()) backlog.erase(0, stream.write_some(asio::buffer(backlog), error));
  if (error && error != asio::error::would_block) backlog.clear();
}

class Terminal final : public Endpoint {
 public:
  explicit Terminal(fs::path link) : link_(std::move(link)) {
    std::error_code error;
    const bool stale = fs::read_symlink(link_, error).string().starts_with("/dev/pts/");
    if (fs::exists(fs::symlink_status(link_, error)) && !stale) {
      throw bad_input(fmt::format("{} already exists; choose another --link", link_.string()));
    }
    plug();
  }
  ~Terminal() override { unplug(); }

  std::string address() const override { return link_.string(); }
  int descriptor() override { return master_.native_handle(); }
  void send(std::string_view bytes) override { offer(master_, backlog_, bytes); }
  std::string receive() override {
    std::string bytes;
    drain(master_, bytes);
    return bytes;
  }
  void set_plugged(bool plugged) override {
    if (plugged != master_.is_open()) plugged ? plug() : unplug();
  }

 private:
  void plug() {
    int master = -1, slave = -1;
    termios raw{};
    cfmakeraw(&raw);
    raw.c_cflag |= CREAD | CLOCAL;
    cfsetspeed(&raw, B57600);
    if (openpty(&master, &slave, nullptr, &raw, nullptr) != 0) throw disk_fault("open", "a pseudo-terminal");
    master_.assign(master);
    master_.non_blocking(true);
    slave_.assign(slave);  // held open, so that clients can come and go
    std::error_code error;
    fs::remove(link_, error);
    fs::create_symlink(ptsname(master), link_, error);
    if (error) throw bad_input(fmt::format("cannot make the link {}: {}", link_.string(), error.message()));
  }

  void unplug() {
    std::error_code ignored;
    fs::remove(link_, ignored);
    master_.close(ignored);
    slave_.close(ignored);
  }

  fs::path link_;
  asio::io_context io_{1};
  asio::posix::stream_descriptor master_{io_}, slave_{io_};
  std::string backlog_;
};

class Loopback final : public Endpoint {
 public:
  explicit Loopback(int port) : address_(asio::ip::address_v4::loopback(), static_cast<std::uint16_t>(port)) {
    plug();
  }

  std::string address() const override { return fmt::format("127.0.0.1:{}", address_.port()); }
  int descriptor() override { return client_.native_handle(); }
  void send(std::string_view bytes) override { offer(client_, backlog_, bytes); }

  std::string receive() override {
    std::string bytes;
    std::error_code error;
    if (client_.is_open() && !drain(client_, bytes)) client_.close(error);
    if (!bytes.empty() || !acceptor_.is_open()) return bytes;
    asio::ip::tcp::socket caller = acceptor_.accept(error);
    if (error) return bytes;
    client_ = std::move(caller);
    client_.non_blocking(true);
    client_.set_option(asio::ip::tcp::no_delay(true));
    backlog_.clear();
    return bytes;
  }

  void set_plugged(bool plugged) override {
    if (plugged == acceptor_.is_open()) return;
    if (plugged) return plug();
    std::error_code ignored;
    client_.close(ignored);
    acceptor_.close(ignored);
  }

 private:
  void plug() {
    try {
      acceptor_ = asio::ip::tcp::acceptor(io_, address_);
    } catch (const std::system_error& e) {
      throw fault(fmt::format("cannot listen on {}: {}", Loopback::address(), e.code().message()));
    }
    acceptor_.non_blocking(true);
    address_ = acceptor_.local_endpoint();
  }

  asio::ip::tcp::endpoint address_;
  asio::io_context io_{1};
  asio::ip::tcp::acceptor acceptor_{io_};
  asio::ip::tcp::socket client_{io_};
  std::string backlog_;
};

}  // namespace

std::unique_ptr<Endpoint> serve_terminal(const fs::path& link) { return std::make_unique<Terminal>(link); }
std::unique_ptr<Endpoint> serve_loopback(int port) { return std::make_unique<Loopback>(port); }

}  // namespace lambert::core
