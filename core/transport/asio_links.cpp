#include <fmt/format.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <asio/connect.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/serial_port.hpp>
#include <asio/write.hpp>
#include <optional>

#include "runtime/clock.hpp"
#include "runtime/stop.hpp"
#include "runtime/watch.hpp"
#include "transport/link.hpp"

namespace lambert::core {
namespace {

using Outcome = std::optional<std::error_code>;

template <class Stream>
class AsioLink : public Link {
 public:
  explicit AsioLink(std::string name) : name_(std::move(name)) {}

  void write(std::string_view bytes, double timeout_s) override {
    asio::async_write(stream_, asio::buffer(bytes), [this](std::error_code e, std::size_t) { outcome_ = e; });
    // Never cut short by a request to stop: half a command would spoil the one that stops the motors.
    if (!finish(timeout_s, false)) {
      throw Error(LAMBERT_TIMEOUT,
                  fmt::format("{} takes no data; check the cable and the flow control", name_));
    }
  }

  bool read(std::string& into, double timeout_s, std::size_t /*expected*/) override {
    stream_.async_read_some(asio::buffer(block_), [this, &into](std::error_code e, std::size_t count) {
      outcome_ = e;
      into.append(block_.data(), count);
    });
    return finish(timeout_s, true);
  }

 protected:
  // Runs the pending operation; false if it timed out.
  bool finish(double timeout_s, bool stoppable) {
    outcome_.reset();
    try {
      for (const double end_s = wall_s() + timeout_s; !outcome_;) {
        const double left_s = end_s - wall_s();
        io_.restart();
        io_.poll();
        if (outcome_ || left_s <= 0) break;
        io_.run_for(std::chrono::microseconds(std::llround(std::min(left_s, 0.02) * 1e6)));
        sign_of_life();
        if (stoppable && !outcome_) checkpoint();
      }
    } catch (const Error&) {
      abandon();
      throw;
    }
    if (!outcome_) abandon();
    if (!outcome_ || *outcome_ == asio::error::operation_aborted) return false;
    if (*outcome_) throw fault(fmt::format("{} {} ({}); {}", failure_, name_, outcome_->message(), advice_));
    return true;
  }

  void abandon() {
    std::error_code ignored;
    stream_.cancel(ignored);
    io_.restart();
    io_.poll();
  }

  std::string name_;
  const char* failure_ = "lost the link to";
  const char* advice_ = "check the cable and the instrument's power";
  asio::io_context io_{1};
  Stream stream_{io_};
  Outcome outcome_;
  std::array<char, 4096> block_{};
};

class SerialLink final : public AsioLink<asio::serial_port> {
 public:
  SerialLink(const Value& settings, bool exclusive) : AsioLink(settings.text_of("serial")) {
    // Asio changes the line's settings as it opens, so the lock comes first, on a descriptor of its own.
    lock_ = ::open(name_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (lock_ < 0) throw cannot_open(errno);
    const bool taken = flock(lock_, LOCK_EX | LOCK_NB) != 0 && exclusive;
    std::error_code error;
    if (!taken) stream_.open(name_, error);
    if (taken || error) {
      ::close(lock_);
      throw cannot_open(taken ? EBUSY : error.value());
    }
    if (const std::string refused = configure(settings); !refused.empty()) {
      ::close(lock_);
      throw fault(fmt::format("{} does not take that {}", name_, refused));
    }
    tcflush(lock_, TCIFLUSH);
    release();
  }

  ~SerialLink() override {
    // Closing would wait half a minute for bytes that flow control holds back.
    int waiting = 0;
    for (int i = 0; i < 30 && ioctl(lock_, TIOCOUTQ, &waiting) == 0 && waiting > 0; ++i) usleep(10'000);
    if (waiting > 0) tcflush(lock_, TCOFLUSH);
    ::close(lock_);
  }

  // Linux restarts only output that a program has suspended.
  void release() override {
    tcflow(lock_, TCOOFF);
    tcflow(lock_, TCOON);
  }

 private:
  Error cannot_open(int code) const {
    const char* advice = "check that it is a serial port";
    if (code == ENOENT) advice = "check the cable, and the port's name (ls /dev/serial/by-id)";
    if (code == EACCES)
      advice =
          "check the port's permissions: join its group, usually with 'sudo adduser $USER dialout', and log "
          "in again";
    if (code == EBUSY) advice = "another program has locked the port; close it first";
    return fault(fmt::format("cannot open {}: {}; {}", name_,
                             code == EBUSY ? "it is in use" : std::strerror(code), advice));
  }

  // Returns the setting that the port refused, if any.
  std::string configure(const Value& settings) {
    using Port = asio::serial_port;
    std::string refused;
    const auto set = [&](const char* key, auto option) {
      std::error_code error;
      stream_.set_option(option, error);
      if (error) refused = key;
    };
    const auto whole = [&](const char* key) { return static_cast<unsigned>(settings.number_of(key)); };
    const std::string &parity = settings.text_of("parity"), &flow = settings.text_of("flow");
    set("data_bits", Port::character_size(whole("data_bits")));
    set("parity",
        Port::parity(parity == "none" ? Port::parity::none
                                      : (parity == "odd" ? Port::parity::odd : Port::parity::even)));
    std::error_code error;
    if (fs::canonical(name_, error).string().starts_with("/dev/pts/")) refused.clear();  // it has no frames
    set("baud", Port::baud_rate(whole("baud")));
    set("stop_bits", Port::stop_bits(whole("stop_bits") == 1 ? Port::stop_bits::one : Port::stop_bits::two));
    set("flow", Port::flow_control(flow == "none" ? Port::flow_control::none
                                                  : (flow == "rts_cts" ? Port::flow_control::hardware
                                                                       : Port::flow_control::software)));
    return refused;
  }

  int lock_ = -1;
};

class TcpLink final : public AsioLink<asio::ip::tcp::socket> {
 public:
  explicit TcpLink(const Value& settings) : AsioLink(settings.text_of("tcp")) {
    constexpr double kConnect_s = 3;
    const auto texts =
        std::pair(std::exchange(failure_, "cannot connect to"),
                  std::exchange(advice_, "check the address, the network cable and the instrument's power"));
    const std::size_t colon = name_.rfind(':');
    const std::string host = replace_all(replace_all(name_.substr(0, colon), "[", ""), "]", "");
    resolver_.async_resolve(
        host, name_.substr(colon + 1), [this](std::error_code error, const auto& addresses) {
          if (error) {
            outcome_ = error;
            return;
          }
          asio::async_connect(stream_, addresses,
                              [this](std::error_code e, const auto& /*address*/) { outcome_ = e; });
        });
    if (!finish(kConnect_s, true))
      throw fault(fmt::format("{} {} (no answer); {}", failure_, name_, advice_));
    stream_.set_option(asio::ip::tcp::no_delay(true));
    std::tie(failure_, advice_) = texts;
  }

 private:
  asio::ip::tcp::resolver resolver_{io_};
};

}  // namespace

std::unique_ptr<Link> open_serial(const Value& settings, bool exclusive) {
  return std::make_unique<SerialLink>(settings, exclusive);
}
std::unique_ptr<Link> open_tcp(const Value& settings) { return std::make_unique<TcpLink>(settings); }

}  // namespace lambert::core
