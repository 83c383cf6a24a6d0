// A libFuzzer target for each parser; the variable FUZZ_TARGET chooses one. Any input may be refused with a
// message, and none may crash, hang or end in an internal fault.
#include <zip.h>

#include <array>
#include <cstdio>
#include <cstdlib>

#include <lambert/scratch.hpp>

#include "analysis/source.hpp"
#include "analysis/spectra_direct_fraction/tuv.hpp"
#include "config/units.hpp"
#include "config/visa_resource.hpp"
#include "config/yaml.hpp"
#include "engine/experiment.hpp"
#include "motors/thorlabs_apt/messages.hpp"
#include "runtime/log.hpp"
#include "stations/times.hpp"
#include "stations/units.hpp"
#include "store/readings.hpp"
#include "text/tables.hpp"
#include "transport/rpc.hpp"
#include "transport/traffic.hpp"

namespace lambert::core {
namespace {

using Fuzzed = std::function<void(const std::string&)>;

fs::path as_file(const std::string& bytes) {
  static const Scratch scratch;
  replace_file(scratch.path / "input", bytes, Durability::cached);
  return scratch.path / "input";
}

// Mutations of a whole workbook would only break its checksums, so the parts are fuzzed, between form feeds.
fs::path as_workbook(const std::string& bytes) {
  fs::path file = as_file("");
  zip_t* book = zip_open(file.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  const auto parts = split(bytes, '\f');
  const std::array names{"xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml",
                         "xl/workbook.xml", "xl/_rels/workbook.xml.rels"};
  for (std::size_t i = 0; i < std::min(parts.size(), names.size()); ++i)
    zip_file_add(book, names[i], zip_source_buffer(book, parts[i].data(), parts[i].size(), 0), 0);
  zip_close(book);
  return file;
}

Node yaml(const std::string& text, Problems& problems) { return parse_yaml(text, {"fuzz"}, problems); }

// `input` is the block of that name.
Fuzzed reader(const std::string& input) {
  const auto setup = std::make_shared<Setup>("", Overrides());
  setup->registry.all(LAMBERT_ROLE_READER);
  return [setup, input](const std::string& bytes) {
    Problems problems;
    Binder binder(problems);
    const Node settings = yaml(input, problems);
    const FileReader chosen(as_file(bytes), &settings, setup->registry, setup->services, binder);
    problems.raise();
    Outcome outcome;
    chosen.read(outcome);
  };
}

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

Fuzzed choose(const std::string& name) {
  if (name == "experiment") {
    Registry().all();  // libFuzzer must see every library before it starts
    return [](const std::string& bytes) { Experiment(as_file(bytes), {}); };
  }
  if (name == "quantity") return [](const std::string& text) { parse_quantity(text, "deg"); };
  if (name == "stamp") return [](const std::string& text) { stations::parse_stamp(text, "dmy"); };
  if (name == "table") return [](const std::string& bytes) { read_table(as_file(bytes)); };
  if (name == "xlsx") return [](const std::string& bytes) { read_table(as_workbook(bytes)); };
  if (name == "readings") {
    return [](const std::string& bytes) {
      load_readings(as_file(bytes));
      repair_readings(as_file(bytes), {{{"arm", "deg"}}, {{"radiometer", "V"}}});
    };
  }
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
  if (name == "station_csv") return reader("{format: station_csv, zone: Europe/Madrid, stamp: end}");
  if (name == "station_columns")
    return reader("{format: station_csv, zone: UTC, stamp: end, site: {latitude: 47, longitude: 8}}");
  if (name == "station_formats") return reader("{}");
  if (name == "unit") return [](const std::string& text) { stations::parse_heading(text); };
  if (name == "tuv") return [](const std::string& text) { spectra::parse_tuv(text, "fuzz"); };
  if (name == "campbell_toa5") return reader("{format: campbell_toa5, zone: UTC, global: 3}");
  return reader("{format: " + name + "}");
}

Fuzzed fuzzed;

}  // namespace
}  // namespace lambert::core

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*words*/) {
  lambert::core::log::keep_quiet();
  lambert::core::fuzzed = lambert::core::choose(lambert::abi::text(std::getenv("FUZZ_TARGET")));
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t count) {
  try {
    lambert::core::fuzzed(std::string(reinterpret_cast<const char*>(bytes), count));
  } catch (const lambert::Error& e) {
    if (e.status() != LAMBERT_INTERNAL) return 0;
    std::fprintf(stderr, "internal fault: %s\n", e.what());
    std::abort();
  }
  return 0;
}
