// The real drivers over the real transport, in a storm of late, lost, doubled and unasked replies.
#include <gtest/gtest.h>

#include "engine/bench.hpp"
#include "plugins/setup.hpp"
#include "stormy_line.hpp"

#include <lambert/device.hpp>
#include <lambert/scratch.hpp>

namespace lambert::core {
namespace {

struct Scene {
  std::string name;
  std::unique_ptr<storm::Instrument> (*instrument)();
  std::vector<std::string> devices;  // all on one port
  std::string others{};              // devices that have no port
  bool has_fence = true;
};
void PrintTo(const Scene& scene, std::ostream* out) { *out << scene.name; }

template <class Kind>
std::unique_ptr<storm::Instrument> make_instrument() {
  return std::make_unique<Kind>();
}

std::string shipped(const std::string& name) {
  return "driver: " LAMBERT_CONFIGS "/drivers/" + name + ".yaml, ";
}

std::vector<Scene> scenes() {
  using namespace storm;
  const std::string stage = "travel: [0 deg, 90 deg], tolerance: 2 deg, ";
  const auto two = [](const std::string& common, const std::string& first, const std::string& second) {
    return std::vector{common + first + ", ", common + second + ", "};
  };
  return {
      {"meter", make_instrument<Meter>, {shipped("34401a")}},
      {"meter_with_identity_only", make_instrument<Meter>, {shipped("34401a") + "errors: null, "}},
      {"meter_without_a_fence",
       make_instrument<Meter>,
       {"driver: text_sensor, read: {query: 'READ?'}, "},
       "",
       false},
      {"scanner",
       make_instrument<Meter>,
       {"driver: text_daq, errors: {}, analog_input: {query: 'READ? {channel}'}, "},
       "  x: {driver: analog_sensor, input: a.1}\n  y: {driver: analog_sensor, input: a.2}\n"},
      {"sr830", make_instrument<LockIn>, {shipped("sr830")}},
      {"sc10", make_instrument<Shutter>, {shipped("thorlabs-sc10")}},
      {"zaber", make_instrument<Zaber>,
       two(shipped("zaber") + stage, "values: {device: 1}", "values: {device: 2}")},
      {"cornerstone",
       make_instrument<Cornerstone>,
       {shipped("cornerstone") + "travel: [0 nm, 90 nm], tolerance: 2 nm, ", shipped("cornerstone-shutter")}},
      {"scpi_session", make_instrument<Supply>, {"driver: scpi_lamp, current: 8 A, voltage_limit: 120 V, "}},
      {"esp301", make_instrument<Esp301>, two("driver: newport_esp301, " + stage, "axis: 1", "axis: 2")},
      {"smc100", make_instrument<Smc100>,
       two("driver: newport_smc100, " + stage, "address: 1", "address: 2")},
      {"ell14", make_instrument<Ell14>, two("driver: thorlabs_ell14, " + stage, "address: 0", "address: 1")},
      {"modbus", make_instrument<Pyranometers>, {shipped("hukseflux-sr30"), shipped("hukseflux-sr30")}}};
}

// A longer storm, or another, can be asked for in the environment.
long setting(const char* name, long otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::strtol(text, nullptr, 10) : otherwise;
}

class Storm : public testing::TestWithParam<Scene> {
 protected:
  fs::path bench_file() const {
    std::string text = "lambert: 1\ndevices:\n";
    for (int i = 0; const std::string& device : GetParam().devices) {
      text +=
          fmt::format("  {:c}: {{{}connection: {{serial: storm, address: {}}}}}\n", 'a' + i, device, i + 1);
      ++i;
    }
    replace_file(scratch_.path / "bench.yaml", text + GetParam().others, Durability::cached);
    return scratch_.path / "bench.yaml";
  }

  // Has a device measure, move or switch, and returns what it then holds to be true.
  double use(const BenchDevice& device) {
    if (device.has(LAMBERT_ROLE_SENSOR)) {
      std::array<lambert_reading, 8> readings{};
      device.instance->as<lambert_sensor>(LAMBERT_ROLE_SENSOR)(&lambert_sensor::read, 1U, readings.data());
      return readings[0].value;
    }
    if (device.has(LAMBERT_ROLE_AXIS)) {
      const AxisRef axis(device.instance->handle(LAMBERT_ROLE_AXIS));
      if (random_() % 8 == 0 || std::isnan(axis.position()))
        axis.move_to(static_cast<double>(random_() % 90));
      return axis.position();
    }
    const int on = static_cast<int>(random_() % 2);
    device.instance->as<lambert_light>(LAMBERT_ROLE_LIGHT)(&lambert_light::switch_to, on);
    return on;
  }

  // Goes on until the run stops, or there have been enough exchanges.
  void run(Bench& bench, const storm::Instrument& instrument, const storm::Line& line, long exchanges) {
    std::vector<const BenchDevice*> used;
    for (const auto& device : bench.devices()) {
      device->open({});
      if (!device->has(LAMBERT_ROLE_ANALOG_INPUT)) used.push_back(device.get());
    }
    while (line.exchanges < exchanges) {
      const std::size_t which = random_() % used.size();
      const double value = use(*used[which]);
      ++values_;
      if (!(std::abs(value - instrument.truth[which]) < 1e-6) && ++wrong_ < 3)
        ADD_FAILURE() << value << " for " << instrument.truth[which] << " at exchange " << line.exchanges;
    }
  }

  Scratch scratch_;
  std::mt19937 random_{1982};
  long values_ = 0, wrong_ = 0;
};

TEST_P(Storm, NoReplyIsGivenToTheWrongCommand) {
  using enum storm::Mishap;
  const long exchanges = setting("LAMBERT_STORM", 80'000);
  core::Setup setup(bench_file(), {});
  setup.services.clock.make_virtual();
  const auto instrument = GetParam().instrument();
  instrument->has_fence = GetParam().has_fence;
  std::vector mishaps{late, lost, doubled, garbled, torn, chatter};
  if (instrument->has_fence) mishaps.push_back(old_reply);
  storm::Line line(*instrument, setup.services.clock, mishaps,
                   static_cast<unsigned>(setting("LAMBERT_STORM_SEED", 1)));

  long stops = 0;
  while (line.exchanges < exchanges && stops < exchanges / 20) {
    // What the last run left on the line is there for the next.
    if (!instrument->has_fence) line.drain();
    Bench bench(setup.node("devices"), setup.registry, setup.services, setup.binder, line);
    setup.problems.raise();
    try {
      run(bench, *instrument, line, exchanges);
    } catch (const Error& e) {
      ASSERT_TRUE(e.status() == LAMBERT_FAULT || e.status() == LAMBERT_TIMEOUT) << e.what();
      ++stops;
    }
  }
  std::printf("%s: %ld exchanges, %ld mishaps, %ld values, %ld wrong, %ld stops\n", GetParam().name.c_str(),
              line.exchanges, line.mishaps, values_, wrong_, stops);
  EXPECT_EQ(wrong_, 0);
  EXPECT_GT(values_, exchanges / 20);
  EXPECT_LT(stops, line.mishaps / (instrument->has_fence ? 10 : 3)) << "it should get over most mishaps";
}

INSTANTIATE_TEST_SUITE_P(Drivers, Storm, testing::ValuesIn(scenes()), testing::PrintToStringParamName());

}  // namespace
}  // namespace lambert::core
