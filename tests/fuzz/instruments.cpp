#include <array>

#include "bridges/python_drivers/replies.hpp"
#include "config/visa_resource.hpp"
#include "engine/bench.hpp"
#include "motors/thorlabs_apt/messages.hpp"
#include "targets.hpp"
#include "transport/rpc.hpp"
#include "transport/traffic.hpp"
#include "transport/visa_links.hpp"

namespace lambert::core {
namespace {

Fuzzed emulator() {
  const auto setup = std::make_shared<Setup>("", Overrides());
  const Plugin* plugin = setup->registry.find("agilent_34970a_emulator");
  return [setup, plugin](const std::string& bytes) {
    Problems problems;
    setup->services.clock = Clock();
    setup->services.clock.make_virtual();
    const Value settings = Binder(problems).bind(yaml("{}", problems), plugin->parameters);
    const auto instance = Instance::create(*plugin, "daq", settings, setup->services, problems);
    const auto call = instance->as<lambert_emulator>(LAMBERT_ROLE_EMULATOR);
    for (std::uint32_t turn = 0; turn < 8; ++turn) {
      const char* reply = nullptr;
      std::size_t count = 0;
      std::int32_t plugged = 1;
      call(&lambert_emulator::exchange, turn % 2, bytes.data(), turn < 2 ? bytes.size() : 0, &reply, &count,
           &plugged);
      setup->services.clock.sleep(0.2);
    }
  };
}

// Noise is skipped a byte at a time, as a port does.
void split_apt_messages(std::string_view stream) {
  while (const std::ptrdiff_t length = apt::length_of_first(stream)) {
    if (length > std::ssize(stream)) return;
    if (length > 0 && apt::id_of(stream.substr(0, static_cast<std::size_t>(length))) == 0)
      throw Error(LAMBERT_INTERNAL, "a message without an id");
    stream.remove_prefix(length < 0 ? 1 : static_cast<std::size_t>(length));
  }
}

// An instrument that says what it is given, a piece between form feeds at a time, and is then unplugged.
class Babbler final : public Medium {
 public:
  Babbler(Clock& clock, std::string_view bytes) : clock_(clock), pieces_(split(bytes, '\f')) {}
  std::unique_ptr<Link> open(const Value& /*settings*/, bool /*exclusive*/) override {
    return std::make_unique<End>(*this);
  }
  double now_s() override { return clock_.now_s(); }
  void pause_until(double time_s) override { clock_.advance_to(time_s); }

 private:
  struct End final : Link {
    explicit End(Babbler& whole) : far(whole) {}
    void write(std::string_view /*bytes*/, double /*timeout_s*/) override { asked = true; }
    bool read(std::string& into, double timeout_s, std::size_t /*expected*/) override {
      if (far.said_ == far.pieces_.size()) throw fault("unplugged");
      const std::string_view piece = std::exchange(asked, false) ? far.pieces_[far.said_++] : "";
      if (piece.empty()) far.pause_until(far.now_s() + std::max(timeout_s, 1e-3));
      into += piece;
      return !piece.empty();
    }
    Babbler& far;
    bool asked = false;
  };

  Clock& clock_;
  std::vector<std::string_view> pieces_;
  std::size_t said_ = 0;
};

// The first byte chooses a driver, and the rest is what its instrument says.
Fuzzed replies() {
  const std::string shipped = LAMBERT_CONFIGS "/drivers/", turn = ", travel: [0 deg, 90 deg]";
  std::vector<std::shared_ptr<Setup>> setups;
  const std::vector<std::string> drivers{shipped + "keithley-6485.yaml",
                                         shipped + "sr830.yaml",
                                         shipped + "thorlabs-sc10.yaml",
                                         shipped + "zaber.yaml" + turn,
                                         shipped + "hukseflux-sr20-d2.yaml",
                                         shipped + "hukseflux-sr30.yaml, framing: tcp",
                                         "newport_esp301" + turn,
                                         "newport_smc100" + turn,
                                         "thorlabs_ell14" + turn,
                                         "thorlabs_apt" + turn,
                                         "scpi_lamp, current: 8 A, voltage_limit: 120 V"};
  for (const std::string& driver : drivers) {
    setups.push_back(std::make_shared<Setup>(
        as_file("lambert: 1\ndevices: {it: {connection: {serial: port}, driver: " + driver + "}}"),
        Overrides()));
    setups.back()->registry.all(LAMBERT_ROLE_DEVICE);
    setups.back()->services.clock.make_virtual();
  }
  return [setups](const std::string& bytes) {
    if (bytes.empty()) return;
    Setup& setup = *setups[static_cast<unsigned char>(bytes[0]) % setups.size()];
    Babbler far(setup.services.clock, std::string_view(bytes).substr(1));
    const Bench bench(setup.node("devices"), setup.registry, setup.services, setup.binder, far);
    if (setup.problems.count() > 0) std::abort();  // or nothing would be fuzzed
    BenchDevice& device = *bench.devices()[0];
    device.open({});
    std::array<lambert_reading, 8> readings{};
    if (device.has(LAMBERT_ROLE_SENSOR))
      device.instance->as<lambert_sensor>(LAMBERT_ROLE_SENSOR)(&lambert_sensor::read, 1U, readings.data());
    if (device.has(LAMBERT_ROLE_AXIS)) AxisRef(device.instance->handle(LAMBERT_ROLE_AXIS)).move_to(10);
    device.make_safe();
  };
}

// The adapter's side of a conversation with two instruments. It keeps real time, so it is never kept waiting.
void hear_prologix(const std::string& bytes) {
  struct Adapter final : Link {
    explicit Adapter(std::string_view all) : pieces(split(all, '\f')) {}
    void write(std::string_view /*bytes*/, double /*timeout_s*/) override {}
    bool read(std::string& into, double /*timeout_s*/, std::size_t /*expected*/) override {
      if (said == pieces.size()) throw fault("unplugged");
      into += pieces[said];
      return !pieces[said++].empty();
    }
    std::vector<std::string_view> pieces;
    std::size_t said = 0;
  };
  const auto link = open_prologix(std::make_unique<Adapter>(bytes), 1);
  for (std::size_t turn = 0;; ++turn) {
    link->select(turn % 3 == 2 ? "5" : "7");
    link->write("A?\n", 1);
    std::string reply;
    if (!link->read(reply, 0, turn % 2 * 4)) link->clear(1);
  }
}

void hear_python(const std::string& bytes) {
  std::string received = bytes;
  for (std::uint64_t request = 1; const auto reply = python::take_reply_to(request, received);) ++request;
  python::as_traceback(bytes);
}

}  // namespace

Fuzzed target_of_instruments(const std::string& name) {
  if (name == "recording") {
    return [](const std::string& bytes) {
      Services services;
      const auto port = replay_port(as_file(bytes), services);
      port->open({});
      for (int i = 0; i < 100; ++i) port->exchange({.command = "A?"});
    };
  }
  if (name == "visa_resource") return [](const std::string& text) { parse_visa_resource(text).canonical(); };
  if (name == "rpc") {
    return [](std::string stream) {
      while (const auto record = rpc::take_record(stream)) {
        rpc::Reply reply(*record, 1);  // as that of a read: an error, a reason and data
        reply.word();
        reply.word();
        reply.opaque();
      }
    };
  }
  if (name == "apt") return split_apt_messages;
  if (name == "replies") return replies();
  if (name == "emulator") return emulator();
  if (name == "prologix") return hear_prologix;
  if (name == "python") return hear_python;
  return {};
}

}  // namespace lambert::core
