#include "engine/wiring.hpp"

#include <fmt/format.h>

#include "config/ordering.hpp"
#include "plugins/proxies.hpp"
#include "text/words.hpp"
#include "transport/switchboard.hpp"

namespace lambert::core {
namespace {

class Wiring {
 public:
  Wiring(std::vector<Entry> entries, Problems& problems) : problems_(problems) {
    for (Entry& entry : entries) {
      graph_.push_back({entry.name, entry.place, {}});
      devices_.push_back(std::make_unique<BenchDevice>(BenchDevice{std::move(entry)}));
    }
  }

  std::vector<std::unique_ptr<BenchDevice>> finish(Services& services, Medium& medium) {
    Switchboard switchboard(services, medium);
    for (std::size_t user = 0; user < devices_.size(); ++user) {
      each_reference(*devices_[user], [&](Value& value) { resolve(user, value); });
    }
    std::vector<std::unique_ptr<BenchDevice>> ordered;
    for (const std::size_t index : dependency_order(graph_, problems_)) {
      make(*devices_[index], services, switchboard);
      ordered.push_back(std::move(devices_[index]));
    }
    return ordered;
  }

 private:
  template <class Visit>
  static void each_reference(BenchDevice& device, Visit visit) {
    device.settings.for_each(LAMBERT_DEVICE, visit);
    device.settings.for_each(LAMBERT_CHANNEL, visit);
  }

  void resolve(std::size_t user, Value& value) {
    if (!value.sound) return;
    const Parameter& parameter = *value.parameter;
    const auto refuse = [&](const std::string& why) {
      problems_.add(value.place, parameter.name + ": " + why);
    };
    const std::size_t dot = parameter.type == LAMBERT_CHANNEL ? value.text.find('.') : value.text.size();
    if (dot == std::string::npos)
      return refuse(fmt::format("expected DEVICE.CHANNEL, such as daq.101, but found '{}'", value.text));

    const std::string name = value.text.substr(0, dot);
    const auto index =
        static_cast<std::size_t>(std::ranges::find(graph_, name, &Dependent::name) - graph_.begin());
    if (index == graph_.size()) {
      std::vector<std::string> fitting;
      for (const auto& device : devices_) {
        if (device->has(parameter.role)) fitting.push_back(device->name);
      }
      return refuse(fmt::format("unknown device '{}'{}", name, suggestion(name, fitting)));
    }
    graph_[user].needs.push_back(index);
    BenchDevice& target = *devices_[index];
    if (target.plugin != nullptr && !target.has(parameter.role)) {
      return refuse(fmt::format("wrong role: '{}' has no {} role (driver {} has: {})", name,
                                role_name(parameter.role), target.plugin->name,
                                fmt::join(target.plugin->role_names(), ", ")));
    }
    if (parameter.has(LAMBERT_EXCLUSIVE)) {
      const auto [first, fresh] = claims_.try_emplace(value.text, graph_[user].name, value.place);
      if (!fresh) {
        return refuse(fmt::format("{} is claimed twice: by '{}' here, and by '{}' at {}", value.text,
                                  graph_[user].name, first->second.first, first->second.second.text()));
      }
    }
    targets_[&value] = &target;
    value.text.erase(0, dot + 1);
  }

  void make(BenchDevice& device, Services& services, Switchboard& switchboard) {
    bool possible = device.plugin != nullptr && device.settings.sound;
    each_reference(device, [&](Value& value) {
      BenchDevice* target = targets_.contains(&value) ? targets_.at(&value) : nullptr;
      const bool ready = target != nullptr && target->instance;
      value.handle =
          ready ? target->instance->handle(value.parameter->role) : placeholder_for(value.parameter->role);
      if (ready) device.needs.push_back(target);
      possible = possible && value.handle.functions != nullptr;
    });
    if (!possible) return;
    device.settings.for_each(LAMBERT_CONNECTION, [&](Value& value) {
      value.handle = device.ports.emplace_back(switchboard.connect(device.name, value, problems_))->handle();
      device.replayed = device.replayed || value.find("replay") != nullptr;
    });
    device.instance = Instance::create(*device.plugin, device.name, device.settings, services, problems_);
    if (device.instance && device.instance->facts.contains(LAMBERT_FACT_REACHES))
      device.ports.push_back(switchboard.reserve(device.instance->facts.at(LAMBERT_FACT_REACHES).text));
  }

  Problems& problems_;
  std::vector<std::unique_ptr<BenchDevice>> devices_;
  std::vector<Dependent> graph_;
  std::map<const Value*, BenchDevice*> targets_;
  std::map<std::string, std::pair<std::string, Place>> claims_;
};

}  // namespace

std::vector<std::unique_ptr<BenchDevice>> wire_devices(std::vector<Entry> entries, Services& services,
                                                       Medium& medium, Problems& problems) {
  return Wiring(std::move(entries), problems).finish(services, medium);
}

}  // namespace lambert::core
