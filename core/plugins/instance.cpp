#include "plugins/instance.hpp"

#include <fmt/format.h>

#include "plugins/file_services.hpp"
#include "plugins/proxies.hpp"
#include "runtime/log.hpp"
#include "text/encoding.hpp"

namespace lambert::core {
namespace {

Instance& instance_of(void* self) { return *static_cast<Instance*>(self); }

void write_log(void* self, std::int32_t level, const char* text) noexcept {
  const std::string message = instance_of(self).name + ": " + abi::text(text);
  if (level >= LAMBERT_LOG_WARNING) return log::warning(message);
  if (level == LAMBERT_LOG_NOTICE) return log::notice(message);
  return level == LAMBERT_LOG_INFO ? log::info(message) : log::debug(message);
}

void note(void* self, const lambert_fact* exported) noexcept {
  Fact fact = abi::import_fact(*exported);
  if (fact.name == "passing" && instance_of(self).plugin.has(LAMBERT_ROLE_AXIS))
    return instance_of(self).passing.store(fact.value, std::memory_order_relaxed);
  fact.text = as_utf8(fact.text);
  instance_of(self).facts[as_utf8(abi::text(exported->name))] = std::move(fact);
}

void sleep(Instance& instance, double seconds) {
  // A lamp may warm up for many minutes. Other sleepers may be in mid-conversation, and must not be
  // re-entered.
  if (instance.plugin.has(LAMBERT_ROLE_LIGHT)) return instance.services.wait(seconds, &instance);
  instance.services.sleep(seconds, instance);
}

const lambert_value* export_value(const Value& value, abi::Arena& arena) {
  const auto* items = arena.list(value.items, [&](const Value& item) { return export_value(item, arena); });
  return arena.keep(lambert_value{sizeof(lambert_value), arena.text_or_null(value.name), value.number,
                                  arena.text(value.text), items, value.handle});
}

}  // namespace

Instance::Instance(const Plugin& from, std::string called, Services& shared)
    : plugin(from),
      name(std::move(called)),
      label(name == plugin.name ? name : fmt::format("{} (as '{}')", plugin.name, name)),
      services(shared),
      host_{sizeof(lambert_host),
            this,
            name.c_str(),
            [](void* /*self*/, const char* id) { return file_service(id); },
            [](void* host) { return instance_of(host).services.clock.now_s(); },
            abi::thunk<Instance>([](Instance& instance, double seconds) { sleep(instance, seconds); }),
            write_log,
            note,
            abi::thunk<Instance>([](Instance& instance, const char* request) {
              instance.services.ask(request, &instance);
            })} {}

std::unique_ptr<Instance> Instance::create(const Plugin& plugin, const std::string& name,
                                           const Value& settings, Services& services, Problems& problems) {
  std::unique_ptr<Instance> instance(new Instance(plugin, name, services));
  try {
    const InPlugin inside(instance->label);
    abi::call(plugin.abi->create, &instance->host_, export_value(settings, instance->settings_),
              &instance->self);
  } catch (const Error& e) {
    problems.add(settings.place_of(e.parameter()), fmt::format("{}: {}", name, e.what()));
    return nullptr;
  }
  instance->created_ = true;
  return instance;
}

Instance::~Instance() {
  const InPlugin inside(label);
  if (created_) plugin.abi->destroy(self);
}

lambert_handle Instance::handle(std::string_view role) {
  const void* functions = plugin.functions<void>(role);
  const void* proxy = proxy_for(role);
  if (functions == nullptr || proxy == nullptr) return {self, functions};
  return {&targets_.try_emplace(std::string(role), Target{this, functions}).first->second, proxy};
}

}  // namespace lambert::core
