#include "engine/bench.hpp"

#include <fmt/format.h>

#include <ranges>

#include "engine/wiring.hpp"
#include "runtime/log.hpp"

namespace lambert::core {

bool BenchDevice::depends_on(const BenchDevice& other) const {
  return std::ranges::any_of(needs,
                             [&](const BenchDevice* d) { return d == &other || d->depends_on(other); });
}

bool BenchDevice::simulated() const {
  if (!ports.empty()) return replayed;
  return (!needs.empty() || (plugin != nullptr && plugin->simulated())) &&
         std::ranges::all_of(needs, &BenchDevice::simulated);
}

std::vector<std::string> BenchDevice::actions() const {
  std::vector<std::string> names;
  for (const auto& [action, help] : plugin->actions()) names.push_back(action);
  const auto* role = plugin->functions<lambert_actions>(LAMBERT_ROLE_ACTIONS);
  if (!instance || role == nullptr || role->size < offsetof(lambert_actions, own_actions) + sizeof(void*) ||
      role->own_actions == nullptr)
    return names;
  const lambert_action* const* own = nullptr;
  instance->as<lambert_actions>(LAMBERT_ROLE_ACTIONS)(&lambert_actions::own_actions, &own);
  for (const lambert_action* action : abi::each(own)) names.push_back(abi::text(action->name));
  return names;
}

bool BenchDevice::shares_a_wire_with(const BenchDevice& other) const {
  return std::ranges::any_of(ports, [&](const auto& port) {
    return port->wire() != nullptr && std::ranges::count(other.ports, port->wire(), &Port::wire) > 0;
  });
}

void BenchDevice::connect(const PortOptions& options) {
  if (connected) return;
  try {
    for (const auto& port : ports) port->open(options);
  } catch (const Error& e) {
    throw Error(e.status(), fmt::format("{}: {}", name, e.what()));
  }
  connected = true;
}

void BenchDevice::open(const PortOptions& options) {
  connect(options);
  instance->as<lambert_device>(LAMBERT_ROLE_DEVICE)(&lambert_device::open);
  opened = true;
}

// A dead link must not hold up the other motors for long, though a slow one may go on while it answers. A
// lamp may take its time to ramp down.
Shield BenchDevice::shield_for_stopping() const {
  constexpr double kSilence_s = 0.3, kLongest_s = 5;
  return has(LAMBERT_ROLE_LIGHT) ? Shield() : Shield(kSilence_s, kLongest_s);
}

void BenchDevice::set_stopping(bool stopping) const {
  for (const auto& port : ports) port->set_stopping(stopping);
  for (const BenchDevice* needed : needs) needed->set_stopping(stopping);
}

void BenchDevice::make_safe() const {
  if (!has(LAMBERT_ROLE_SAFE_STATE)) return;
  set_stopping(true);
  try {
    instance->as<lambert_safe_state>(LAMBERT_ROLE_SAFE_STATE)(&lambert_safe_state::make_safe);
  } catch (const Error&) {
    set_stopping(false);
    throw;
  }
  set_stopping(false);
}

void BenchDevice::close() {
  try {
    const Shield shield(2);
    if (opened) instance->as<lambert_device>(LAMBERT_ROLE_DEVICE)(&lambert_device::close);
  } catch (const Error& e) {
    log::warning(fmt::format("while closing {}", e.what()));
  }
  for (const auto& port : ports) port->close();
  connected = opened = false;
}

Bench::Bench(const Node* devices, Registry& registry, Services& services, Binder& binder, Medium& medium)
    : devices_(wire_devices(read_entries(devices, "driver", LAMBERT_ROLE_DEVICE, registry, binder), services,
                            medium, binder.problems)) {}

Bench::~Bench() {
  while (!devices_.empty()) devices_.pop_back();
}

BenchDevice* Bench::find(std::string_view name) const {
  const auto found = std::ranges::find_if(devices_, [&](const auto& device) { return device->name == name; });
  return found == devices_.end() ? nullptr : found->get();
}

std::vector<std::string> Bench::names_with(std::string_view role) const {
  std::vector<std::string> names;
  for (const auto& device : devices_) {
    if (device->has(role)) names.push_back(device->name);
  }
  return names;
}

bool Bench::all_simulated() const {
  return !devices_.empty() && std::ranges::all_of(devices_, &BenchDevice::simulated);
}
bool Bench::any_simulated() const { return std::ranges::any_of(devices_, &BenchDevice::simulated); }

void Bench::open(const fs::path& traffic_folder) {
  open_.emplace();
  decltype(tended_) tended;
  for (const auto& device : devices_) {
    checkpoint();
    device->open(
        {.record_to = traffic_folder.empty() ? fs::path() : traffic_folder / (device->name + ".txt")});
    const auto& facts = device->instance->facts;
    log::info(fmt::format("opened {} {}", device->instance->label,
                          facts.contains("identity") ? facts.at("identity").text : ""));
    tended.emplace_back(device->instance.get(), device->instance->as<lambert_device>(LAMBERT_ROLE_DEVICE));
  }
  tended_ = std::move(tended);
}

void Bench::tend(const Instance* except) {
  for (const auto& [instance, call] : tended_) {
    if (instance != except) call(&lambert_device::tend);
  }
}

bool Bench::make_safe(bool lights) {
  // Whatever moves is being polled, so the device that was last spoken to comes first.
  std::vector<const BenchDevice*> order, failed;
  for (const auto& device : devices_) order.push_back(device.get());
  const auto latest = std::ranges::max_element(order, {}, [](const BenchDevice* d) {
    return d->ports.empty() || !d->needs.empty() || d->has(LAMBERT_ROLE_LIGHT) ? 0
                                                                               : d->ports[0]->last_used_s();
  });
  if (latest != order.end()) std::rotate(order.begin(), latest, latest + 1);
  for (const BenchDevice* device : order) {
    if (!device->connected || device->has(LAMBERT_ROLE_LIGHT) != lights) continue;
    const bool cut_off = std::ranges::any_of(
        failed, [&](const BenchDevice* d) { return !d->ports.empty() && device->depends_on(*d); });
    if (cut_off) continue;
    try {
      const Shield shield = device->shield_for_stopping();
      device->make_safe();
    } catch (const Error& e) {
      const bool all_opened =
          std::ranges::all_of(devices_, &BenchDevice::opened);  // else the cause has been told
      (all_opened ? log::warning : log::info)(fmt::format("not yet safe: {}", e.what()));
      failed.push_back(device);
    }
  }
  return failed.empty();
}

void Bench::shut_down() {
  const bool was_running = !std::exchange(tended_, {}).empty();
  const bool stopped = [&] {
    const Moving moving;
    return make_safe(false);
  }();
  const bool safe = (stopped || !was_running) && make_safe(true) && stopped;
  left_unsafe_ = was_running && !safe;
  if (left_unsafe_) ask_for_rescue();
  if (safe) log::info("the bench is safe");
  for (const auto& device : devices_ | std::views::reverse) {
    if (!safe) device->opened = false;  // no farewells over a bad link: the guard is waiting for the ports
    device->close();
  }
  open_.reset();
}

}  // namespace lambert::core
