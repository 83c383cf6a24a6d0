#include <fmt/format.h>
#include <lambert/abi/emulator_link.h>
#include <poll.h>

#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "runtime/log.hpp"
#include "store/json.hpp"
#include "transport/endpoint.hpp"

namespace lambert::core {
namespace {

const lambert_emulator& role_of(const Plugin& plugin) {
  return *plugin.functions<lambert_emulator>(LAMBERT_ROLE_EMULATOR);
}

std::unique_ptr<Instance> make_emulator(Setup& setup) {
  const Node* devices = setup.node("devices");
  std::vector<std::string> known;
  for (const Plugin* plugin : setup.registry.all(LAMBERT_ROLE_EMULATOR)) {
    known.push_back(abi::text(role_of(*plugin).stands_in_for));
    for (const Node& device : devices != nullptr ? std::span(devices->items) : std::span<const Node>()) {
      if (device.find("driver") == nullptr || device.find("driver")->text != known.back()) continue;
      const Value settings = setup.binder.bind(device, plugin->parameters, {"driver"});
      setup.problems.raise();
      auto instance = Instance::create(*plugin, device.key, settings, setup.services, setup.problems);
      setup.problems.raise();
      return instance;
    }
  }
  throw error_at(
      setup.document.root.place,
      fmt::format("nothing here can be emulated: give a simulated bench, with a device whose driver is {}",
                  fmt::join(known, " or ")));
}

// The first instrument gets the address that was asked for; the others get PATH.NAME, or the next ports.
std::unique_ptr<Endpoint> serve(const Options& options, int index, const std::string& name) {
  if (!options.link.empty()) return serve_terminal(options.link.string() + (index == 0 ? "" : "." + name));
  try {
    return serve_loopback(options.port == 0 || options.port + index > 65535 ? 0 : options.port + index);
  } catch (const Error&) {
    if (index == 0) throw;
    return serve_loopback(0);
  }
}

}  // namespace

int emulate_command(const Options& options) {
  constexpr double kTruthInterval_s = 0.01;
  if (options.link.empty() == (options.port < 0)) throw bad_input("give either --link PATH or --tcp PORT");
  Setup setup(options.input, options.overrides);
  const std::unique_ptr<Instance> instance = make_emulator(setup);
  const auto emulator = instance->as<lambert_emulator>(LAMBERT_ROLE_EMULATOR);
  const auto write_truth = [&] {
    const char* json = "";
    emulator(&lambert_emulator::truth, &json);
    if (!options.truth.empty()) replace_file(options.truth, json, Durability::cached);
  };
  catch_signals();
  setup.services.clock.restart();
  write_truth();

  std::vector<std::unique_ptr<Endpoint>> endpoints;
  std::string addresses;
  Json ports = Json::object();
  for (const char* name : abi::each(emulator.functions().ports)) {
    if (!options.link.empty() && instance->plugin.has(LAMBERT_ROLE_EMULATOR_LINK)) {
      instance->as<lambert_emulator_link>(LAMBERT_ROLE_EMULATOR_LINK)(
          &lambert_emulator_link::use_serial_line, static_cast<std::uint32_t>(endpoints.size()));
    }
    endpoints.push_back(serve(options, static_cast<int>(endpoints.size()), name));
    addresses += fmt::format("{} {}\n", name, endpoints.back()->address());
    ports[name] = endpoints.back()->address();
  }
  print(options.output == Output::json ? dump({{"addresses", ports}}) : addresses);
  json_answer::give_now();
  log::notice("Emulating; Ctrl-C ends it.");

  std::vector<pollfd> waits(endpoints.size());
  for (double next_truth_s = 0; stop_signal() == 0; poll(waits.data(), waits.size(), 1)) {
    for (std::uint32_t port = 0; port < endpoints.size(); ++port) {
      Endpoint& endpoint = *endpoints[port];
      const std::string received = endpoint.receive();
      const char* reply = nullptr;
      std::size_t count = 0;
      std::int32_t plugged = 1;
      emulator(&lambert_emulator::exchange, port, received.data(), received.size(), &reply, &count, &plugged);
      endpoint.set_plugged(plugged != 0);
      endpoint.send({reply, count});
      waits[port] = {endpoint.descriptor(), POLLIN, 0};
    }
    if (wall_s() < next_truth_s) continue;
    next_truth_s = wall_s() + kTruthInterval_s;
    write_truth();
  }
  return 128 + stop_signal();
}

}  // namespace lambert::core
