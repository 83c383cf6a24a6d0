#include "plugins/plugin.hpp"

#include <fmt/format.h>

#include <lambert/abi/free_form.h>
#include <lambert/abi/scanning.h>
#include <lambert/abi/spectrometer.h>

#include "text/words.hpp"

namespace lambert::core {
namespace {

// The part of a role's struct that ABI 1 fixed: `count` functions from byte `first` on.
struct RoleShape {
  const char* id;
  std::size_t first, count;
  bool can_move_or_shine = false;
};

constexpr std::size_t kAfterSize = offsetof(lambert_device, open);
constexpr RoleShape kShapes[] = {
    {LAMBERT_ROLE_DEVICE, kAfterSize, 3},
    {LAMBERT_ROLE_SAFE_STATE, kAfterSize, 1},
    {LAMBERT_ROLE_ACTIONS, offsetof(lambert_actions, estimate), 2},
    {LAMBERT_ROLE_MOTOR, kAfterSize, 1, true},
    {LAMBERT_ROLE_AXIS, kAfterSize, 4, true},
    {LAMBERT_ROLE_INCLINOMETER, kAfterSize, 1},
    {LAMBERT_ROLE_LIGHT, kAfterSize, 2, true},
    {LAMBERT_ROLE_SENSOR, kAfterSize, 3},
    {LAMBERT_ROLE_SCANNING, kAfterSize, 4, true},
    {LAMBERT_ROLE_SPECTROMETER, kAfterSize, 4},
    {LAMBERT_ROLE_ANALOG_INPUT, kAfterSize, 4},
    {LAMBERT_ROLE_ANALOG_OUTPUT, kAfterSize, 2, true},
    {LAMBERT_ROLE_DIGITAL_INPUT, kAfterSize, 2},
    {LAMBERT_ROLE_DIGITAL_OUTPUT, kAfterSize, 2, true},
    {LAMBERT_ROLE_COUNTER, kAfterSize, 2},
    {LAMBERT_ROLE_READER, kAfterSize, 2},
    {LAMBERT_ROLE_STAGE, offsetof(lambert_stage, run), 1},
    {LAMBERT_ROLE_REHEARSAL, kAfterSize, 1},
    {LAMBERT_ROLE_REFINER, kAfterSize, 1},
    {LAMBERT_ROLE_CORRECTOR, kAfterSize, 4},
    {LAMBERT_ROLE_WRITER, offsetof(lambert_writer, begin), 3},
    {LAMBERT_ROLE_EMULATOR, offsetof(lambert_emulator, exchange), 2},
};

void require(bool condition, const std::string& otherwise) {
  if (!condition) throw bad_input(otherwise);
}

void check_role(const Plugin& plugin, const RoleShape& shape) {
  const auto* bytes = plugin.functions<char>(shape.id);
  if (bytes == nullptr) return;
  std::uint32_t size = 0;
  std::memcpy(&size, bytes, sizeof size);
  require(size >= shape.first + shape.count * sizeof(void*),
          fmt::format("its role {} has the wrong size", shape.id));
  for (std::size_t i = 0; i < shape.count; ++i) {
    void* function = nullptr;
    std::memcpy(static_cast<void*>(&function), bytes + shape.first + i * sizeof function, sizeof function);
    require(function != nullptr, fmt::format("its role {} lacks a function", shape.id));
  }
  require(!shape.can_move_or_shine || plugin.has(LAMBERT_ROLE_SAFE_STATE),
          fmt::format("it has the role '{}' but no safe state", role_name(shape.id)));
}

std::list<Parameter> import_parameters(const lambert_parameter* const* list, int depth) {
  require(depth < 16, "its parameters are nested too deeply");
  std::list<Parameter> parameters;
  for (const lambert_parameter* p : abi::each(list)) {
    require(p->size >= offsetof(lambert_parameter, members) + sizeof(void*),
            "a parameter has the wrong size");
    const std::string name = abi::text(p->name);
    require(is_name(name), fmt::format("'{}' cannot be a parameter's name", name));
    require(std::ranges::find(parameters, name, &Parameter::name) == parameters.end(),
            fmt::format("it declares '{}' twice", name));
    require((p->type >= LAMBERT_BOOLEAN && p->type <= LAMBERT_STAGE) || p->type == LAMBERT_ANY,
            fmt::format("'{}' is of a type that needs a newer Lambert", name));
    Parameter& added =
        parameters.emplace_back(Parameter{p->type, name, abi::text(p->help), abi::text(p->unit),
                                          abi::text(p->fallback), abi::text(p->role), p->flags, p->length});
    if (p->minimum != 0 || p->maximum != 0) added.between(p->minimum, p->maximum);
    for (const char* choice : abi::each(p->choices)) added.choices.emplace_back(choice);
    added.members = import_parameters(p->members, depth + 1);
  }
  return parameters;
}

Plugin import_plugin(const lambert_plugin& from, const fs::path& file) {
  require(from.size >= offsetof(lambert_plugin, destroy) + sizeof(void*),
          "its descriptor has the wrong size");
  Plugin plugin{abi::text(from.name), abi::text(from.version), abi::text(from.help), file, {}, {}, &from};
  require(is_name(plugin.name),
          fmt::format("'{}' cannot be a plugin's name: use letters, digits and _", plugin.name));
  require(from.create != nullptr && from.destroy != nullptr, "it lacks create or destroy");
  plugin.parameters.name = plugin.name;
  plugin.parameters.members = import_parameters(from.parameters, 0);
  for (const lambert_role* role : abi::each(from.roles)) {
    require(role->id != nullptr && role->functions != nullptr, "one of its roles is empty");
    plugin.roles[role->id] = role->functions;
  }
  for (const RoleShape& shape : kShapes) check_role(plugin, shape);
  return plugin;
}

}  // namespace

std::string role_name(std::string_view id) {
  id = id.substr(0, id.find('/'));
  return replace_all(std::string(id.substr(id.rfind('.') + 1)), "_", " ");
}

std::vector<std::string> Plugin::role_names() const {
  std::vector<std::string> names;
  for (const auto& [id, functions] : roles) {
    if (id != LAMBERT_ROLE_DEVICE && id != LAMBERT_ROLE_SAFE_STATE && id != LAMBERT_ROLE_REHEARSAL)
      names.push_back(role_name(id));
  }
  return names;
}

std::vector<std::pair<std::string, std::string>> Plugin::actions() const {
  std::vector<std::pair<std::string, std::string>> result;
  if (const auto* role = functions<lambert_actions>(LAMBERT_ROLE_ACTIONS)) {
    for (const lambert_action* action : abi::each(role->list))
      result.emplace_back(abi::text(action->name), abi::text(action->help));
  }
  return result;
}

std::vector<Plugin> import_library(const lambert_library* library, const fs::path& file) {
  require(library != nullptr, "it could not describe itself");
  require(library->abi_version <= LAMBERT_ABI_VERSION,
          fmt::format("it was built for plugin ABI {}, and this Lambert has {}; update Lambert",
                      library->abi_version, LAMBERT_ABI_VERSION));
  require(library->abi_version > 0 && library->size >= offsetof(lambert_library, plugins) + sizeof(void*),
          "its descriptor is not Lambert's");
  std::vector<Plugin> plugins;
  for (const lambert_plugin* plugin : abi::each(library->plugins))
    plugins.push_back(import_plugin(*plugin, file));
  require(!plugins.empty(), "it holds no plugin");
  return plugins;
}

}  // namespace lambert::core
