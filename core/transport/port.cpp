#include "transport/port.hpp"

#include <fmt/format.h>

#include <optional>
#include <thread>

#include "runtime/log.hpp"
#include "text/limits.hpp"
#include "transport/claim.hpp"
#include "transport/link.hpp"
#include "transport/traffic.hpp"

namespace lambert::core {
namespace {

constexpr double kLongestReply_s = 60;

class WiredPort final : public Port {
 public:
  WiredPort(Value settings, Services& services)
      : settings_(std::move(settings)), services_(services), timeout_s_(settings_.number_of("timeout")) {
    const std::string& end = settings_.text_of("send_end");
    if (contains(end, "cr")) send_end_ += '\r';
    if (contains(end, "lf")) send_end_ += '\n';
  }

  void open(const PortOptions& options) override {
    take_over_ = options.take_over;
    if (!options.record_to.empty()) recorder_.emplace(options.record_to, services_);
    std::error_code error;
    const std::string name =
        settings_.find("serial") != nullptr ? fs::weakly_canonical(where(), error).string() : where();
    if (settings_.find("i2c") == nullptr) claim_.emplace(name, take_over_);  // a bus is there to be shared
    opened_ = true;
    connect();
  }

  void close() override {
    link_.reset();
    claim_.reset();
    opened_ = false;
  }

  void set_fence(const std::string& command, const std::string& reply) override { fence_ = {command, reply}; }
  void distrust() override { in_step_ = false; }

  void send(std::string_view command) override {
    recorded(command, [&] {
      write(command);
      return std::nullopt;
    });
  }

  std::string query(std::string_view command, double extra_s, std::size_t exactly) override {
    return recorded(command,
                    [&] {
                      services_.clock.check();
                      if (!in_step_ || !link_) get_in_step();
                      in_step_ = false;
                      received_.clear();
                      write(command);
                      std::optional<std::string> reply = receive(wall_s() + timeout_s_ + extra_s, exactly);
                      if (!reply) throw silence(command);
                      in_step_ = received_.find_first_not_of("\r\n") == std::string::npos;
                      return reply;
                    })
        .value_or("");
  }

 private:
  std::string where() const {
    if (const Value* bus = settings_.find("i2c"))
      return fmt::format("{} address {}", bus->text, settings_.number_of("address"));
    return settings_.text_of(settings_.find("tcp") != nullptr ? "tcp" : "serial");
  }

  void connect() {
    if (!opened_) throw std::logic_error("the connection was used before the device was opened");
    in_step_ = false;
    received_.clear();
    if (settings_.find("i2c") != nullptr) {
      link_ = open_i2c(settings_);
    } else {
      link_ = settings_.find("tcp") != nullptr ? open_tcp(settings_) : open_serial(settings_, !take_over_);
    }
  }

  // A link that failed is dropped, and the next call tries to make it again.
  template <class Exchange>
  std::optional<std::string> recorded(std::string_view command, Exchange exchange) {
    try {
      std::optional<std::string> reply = exchange();
      if (recorder_) recorder_->record(command, reply);
      return reply;
    } catch (const Error& e) {
      if (e.status() == LAMBERT_FAULT) link_.reset();
      if (recorder_) recorder_->record(command, e);
      throw;
    }
  }

  void write(std::string_view command) {
    if (!link_) connect();
    for (; wall_s() < next_write_s_; sign_of_life())
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    link_->write(std::string(command) + send_end_, timeout_s_);
    next_write_s_ = wall_s() + settings_.number_of("gap");
  }

  std::optional<std::string> receive(double deadline_s, std::size_t exactly) {
    const char end = settings_.text_of("reply_end") == "cr" ? '\r' : '\n';
    const double last_s = deadline_s + kLongestReply_s;
    std::size_t searched = 0;
    while (exactly > 0 ? received_.size() < exactly : received_.find(end, searched) == std::string::npos) {
      searched = received_.size();
      if (searched > limits::kReplyBytes) {
        throw fault(fmt::format("a reply from {} passed the limit of {} MiB; check reply_end", where(),
                                limits::kReplyBytes / limits::kMiB));
      }
      if (wall_s() > last_s || !link_->read(received_, deadline_s - wall_s(), exactly)) return std::nullopt;
      deadline_s =
          std::max(deadline_s, wall_s() + timeout_s_);  // a long reply on a slow line is still a reply
      checkpoint();
    }
    std::string reply = received_.substr(0, exactly > 0 ? exactly : received_.find(end) + 1);
    received_.erase(0, reply.size());
    if (exactly == 0) std::erase_if(reply, [](char c) { return c == '\r' || c == '\n'; });
    return reply;
  }

  void get_in_step() {
    if (!link_) connect();
    if (!link_->can_lag()) return;
    if (fence_.first.empty()) return wait_for_silence();
    // The numbers start from the clock, so that a reply owed to an earlier process is unlikely to match.
    const std::string number = std::to_string(++fences_ % 255 + 1);
    const std::string command = replace_all(fence_.first, "{n}", number),
                      wanted = replace_all(fence_.second, "{n}", number);
    received_.clear();
    write(command);
    for (const double deadline_s = wall_s() + timeout_s_; wall_s() < deadline_s + timeout_s_;) {
      const auto reply = receive(deadline_s, 0);
      if (!reply) break;
      if (replace_all(*reply, "+", "").starts_with(wanted)) return;
      log::debug(fmt::format("{}: dropped the stale reply '{}'", where(), printable(*reply)));
    }
    throw silence(command);
  }

  void wait_for_silence() {
    const double quiet_s = std::exchange(used_, true) ? timeout_s_ : 0.02;
    for (const double end_s = wall_s() + 5 * timeout_s_; link_->read(received_, quiet_s, 0);
         received_.clear()) {
      checkpoint();
      if (wall_s() > end_s)
        throw fault(fmt::format(
            "{} keeps sending unasked; check the baud rate, and that it is the right instrument", where()));
    }
  }

  Error silence(std::string_view command) const {
    const std::string heard =
        received_.empty() ? "no reply" : fmt::format("only '{}' in reply", printable(received_));
    const std::string advice =
        settings_.find("serial") == nullptr
            ? "Check the address and port, the cable, and that no other program is connected"
            : fmt::format(
                  "Check the cable (often a null-modem one), that the instrument is on and set to RS-232 at "
                  "{} baud, parity {}, "
                  "flow control {}, and that this is the right port and you have permission to use it",
                  settings_.number_of("baud"), settings_.text_of("parity"), settings_.text_of("flow"));
    return {LAMBERT_TIMEOUT, fmt::format("{} from {} to '{}' within {} s. {}", heard, where(),
                                         printable(command), timeout_s_, advice)};
  }

  Value settings_;
  Services& services_;
  double timeout_s_, next_write_s_ = 0;
  std::string send_end_, received_;
  std::pair<std::string, std::string> fence_;
  std::optional<Claim> claim_;
  std::optional<Recorder> recorder_;
  std::unique_ptr<Link> link_;
  std::uint64_t fences_ = static_cast<std::uint64_t>(wall_s() * 1e3);
  bool opened_ = false, in_step_ = false, take_over_ = false, used_ = false;
};

}  // namespace

std::unique_ptr<Port> Port::create(const Value& settings, Services& services) {
  if (const Value* recording = settings.find("replay")) return replay_port(recording->text, services);
  return std::make_unique<WiredPort>(settings, services);
}

lambert_handle Port::handle() {
  static const lambert_connection functions{
      sizeof(lambert_connection),
      abi::thunk<Port>(
          [](Port& port, const char* command, const char* reply) { port.set_fence(command, reply); }),
      abi::thunk<Port>([](Port& port, const char* bytes, std::size_t count) {
        port.send({bytes, count});
      }),
      abi::thunk<Port>([](Port& port, const char* bytes, std::size_t count, double extra_s,
                          const char** reply, std::size_t* reply_count) {
        port.reply_ = port.query({bytes, count}, extra_s, 0);
        *reply = port.reply_.c_str();
        *reply_count = port.reply_.size();
      }),
      abi::thunk<Port>(
          [](Port& port, const char* bytes, std::size_t count, char* reply, std::size_t reply_count) {
            port.query({bytes, count}, 0, reply_count).copy(reply, reply_count);
          }),
      [](void* self) { static_cast<Port*>(self)->distrust(); }};
  return {this, &functions};
}

}  // namespace lambert::core
