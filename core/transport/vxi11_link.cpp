// VXI-11's core channel. It is written here because liblxi has no device clear, and blocks.
#include <fmt/format.h>
#include <unistd.h>

#include "runtime/clock.hpp"
#include "runtime/stop.hpp"
#include "transport/rpc.hpp"
#include "transport/visa_links.hpp"

namespace lambert::core {
namespace {

constexpr std::uint32_t kCore = 0x0607AF;
constexpr rpc::Procedure kGetPort{100000, 2, 3}, kCreateLink{kCore, 1, 10}, kDeviceWrite{kCore, 1, 11},
    kDeviceRead{kCore, 1, 12}, kDeviceClear{kCore, 1, 15}, kDestroyLink{kCore, 1, 23};
constexpr std::uint32_t kIoTimeout = 15;

// One call at a time, over one socket.
class RpcClient {
 public:
  RpcClient(const std::string& host, std::uint32_t port) : socket_(open_socket(host, port)) {}

  void begin(const rpc::Procedure& procedure, std::string_view arguments) {
    socket_->write(rpc::call(++id_, procedure, arguments), 1);
    pending_ = true;
  }

  std::optional<rpc::Reply> await(double timeout_s) {
    for (const double end_s = wall_s() + timeout_s;;) {
      if (auto record = rpc::take_record(received_)) {
        pending_ = false;
        return rpc::Reply(*std::move(record), id_);
      }
      if (wall_s() > end_s || !socket_->read(received_, end_s - wall_s(), 0)) return std::nullopt;
      checkpoint();
    }
  }

  rpc::Reply call(const rpc::Procedure& procedure, std::string_view arguments, double timeout_s) {
    begin(procedure, arguments);
    if (auto reply = await(timeout_s)) return *std::move(reply);
    throw fault("it does not answer; check the network, and that no other program holds it");
  }

  bool pending() const { return pending_; }

 private:
  std::unique_ptr<Link> socket_;
  std::string received_;
  std::uint32_t id_ = 0;
  bool pending_ = false;
};

void require_no_error(std::uint32_t code) {
  static const std::map<std::uint32_t, const char*> kMeanings{
      {3, "it has no device of that name"},
      {4, "it has dropped the link"},
      {8, "it does not support that"},
      {9, "it has no link to spare; close other programs, or restart it"},
      {11, "another program has locked it"},
      {kIoTimeout, "it takes no data"},
      {17, "its own input or output failed"},
      {21, "it has no device at that address"}};
  if (code == 0) return;
  throw Error(
      code == kIoTimeout ? LAMBERT_TIMEOUT : LAMBERT_FAULT,
      fmt::format("{} (VXI-11 error {})", kMeanings.contains(code) ? kMeanings.at(code) : "it failed", code));
}

class Vxi11Link final : public Link {
 public:
  Vxi11Link(VisaResource resource, double slice_s) : resource_(std::move(resource)), slice_s_(slice_s) {
    named([&] { connect(); });
  }
  Vxi11Link(const Vxi11Link&) = delete;
  Vxi11Link& operator=(const Vxi11Link&) = delete;
  ~Vxi11Link() override { disconnect(); }

  void write(std::string_view bytes, double timeout_s) override {
    constexpr std::uint32_t kEnd = 8;
    named([&] {
      make_free();
      for (const double end_s = wall_s() + timeout_s; !bytes.empty();) {
        const std::string_view piece = bytes.substr(0, largest_write_);
        const std::uint32_t flags = piece.size() == bytes.size() ? kEnd : 0;
        rpc::Reply reply = core_->call(
            kDeviceWrite, rpc::words({link_, milliseconds(timeout_s), 0, flags}) + rpc::opaque(piece),
            timeout_s + kGrace_s);
        require_no_error(reply.word());
        const std::size_t taken = std::min<std::size_t>(reply.word(), piece.size());
        if (taken == 0 && wall_s() > end_s) require_no_error(kIoTimeout);
        bytes.remove_prefix(taken);
      }
    });
  }

  bool read(std::string& into, double timeout_s, std::size_t /*expected*/) override {
    constexpr std::uint32_t kMostBytes = 65536, kReasonEnd = 4;
    const std::size_t before = into.size();
    const double end_s = wall_s() + timeout_s;
    ended_ = false;
    named([&] {
      make_free();
      do {
        const double left_s = std::max(0.0, end_s - wall_s());
        core_->begin(kDeviceRead,
                     rpc::words({link_, kMostBytes, milliseconds(std::min(left_s, slice_s_)), 0, 0, 0}));
        std::optional<rpc::Reply> reply = core_->await(left_s + kGrace_s);
        if (!reply) return;
        const std::uint32_t error = reply->word();
        if (error != kIoTimeout) require_no_error(error);
        ended_ = (reply->word() & kReasonEnd) != 0 && error == 0;
        into += reply->opaque();
        if (into.size() == before && !ended_) usleep(2000);  // for a server that does not wait
      } while (into.size() == before && !ended_ && wall_s() < end_s);
    });
    return into.size() > before || ended_;
  }

  bool clear(double timeout_s) override {
    constexpr std::uint32_t kUnsupported = 8;
    std::uint32_t error = 0;
    named([&] {
      make_free();
      error =
          core_->call(kDeviceClear, rpc::words({link_, 0, 0, milliseconds(timeout_s)}), timeout_s + kGrace_s)
              .word();
      if (error != kUnsupported) require_no_error(error);
    });
    return error == 0;
  }

  bool must_be_asked() const override { return true; }
  bool message_ended() const override { return ended_; }

 private:
  static constexpr double kGrace_s = 1, kConnect_s = 3;

  template <class Work>
  void named(Work work) const {
    try {
      work();
    } catch (const Error& e) {
      throw e.status() == LAMBERT_CANCELLED
          ? e
          : Error(e.status(), fmt::format("{}: {}", resource_.canonical(), e.what()));
    }
  }

  std::uint32_t ask_portmapper() const {
    constexpr std::uint32_t kPortmapper = 111, kTcp = 6;
    const std::uint32_t port = RpcClient(resource_.host, kPortmapper)
                                   .call(kGetPort, rpc::words({kCore, 1, kTcp, 0}), kConnect_s)
                                   .word();
    if (port == 0 || port > 65535) throw fault("it does not offer VXI-11; turn that on, or use its ::SOCKET");
    return port;
  }

  void connect() {
    RpcClient core(resource_.host, resource_.port != 0 ? resource_.port : ask_portmapper());
    rpc::Reply reply = core.call(
        kCreateLink, rpc::words({static_cast<std::uint32_t>(getpid()), 0, 0}) + rpc::opaque(resource_.name),
        kConnect_s + slice_s_);
    require_no_error(reply.word());
    link_ = reply.word();
    reply.word();  // the port for aborting
    largest_write_ = std::max(1U, reply.word());
    core_.emplace(std::move(core));
  }

  // The link is destroyed even if its reply cannot be waited for: some instruments have very few.
  void disconnect() noexcept {
    try {
      const bool busy = !core_ || core_->pending();
      if (core_) core_->begin(kDestroyLink, rpc::words({link_}));
      if (!busy) core_->await(0.2);
    } catch (const std::exception&) {  // closing the socket is all that is left
    }
    core_.reset();
  }

  // A call that was given up holds up its socket, so the next one goes over a new link.
  void make_free() {
    if (core_ && (!core_->pending() || core_->await(0.02))) return;
    disconnect();
    connect();
  }

  VisaResource resource_;
  double slice_s_;
  std::optional<RpcClient> core_;
  std::uint32_t link_ = 0, largest_write_ = 0;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<Link> open_vxi11(const VisaResource& resource, double slice_s) {
  return std::make_unique<Vxi11Link>(resource, slice_s);
}

}  // namespace lambert::core
