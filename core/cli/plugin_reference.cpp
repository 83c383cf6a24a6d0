// plugins list and plugins show.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "store/json.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

struct Line {
  std::string name, takes, fallback, help;
};

void flatten(const Parameter& group, const std::string& prefix, std::vector<Line>& lines) {
  for (const Parameter& p : group.members) {
    std::string takes = type_text(p);
    if (p.has(LAMBERT_LIST))
      takes = fmt::format("a list{}, each {}", p.length != 0 ? fmt::format(" of {}", p.length) : "", takes);
    if (p.has(LAMBERT_MAP)) takes.insert(0, "names, each with ");
    const bool implied =
        p.type == LAMBERT_STAGE || (p.type == LAMBERT_GROUP && !p.has(LAMBERT_LIST | LAMBERT_MAP));
    std::string fallback = p.has(LAMBERT_OPTIONAL) || implied ? "optional" : "required";
    if (!p.fallback.empty())
      fallback = (p.type == LAMBERT_CONNECTION ? "required; defaults " : "default ") + p.fallback;
    lines.push_back({prefix + p.name, takes, fallback, p.help});
    flatten(p, prefix + p.name + (p.has(LAMBERT_MAP) ? ".NAME." : "."), lines);
  }
}

std::vector<Line> lines_of(const Plugin& plugin) {
  std::vector<Line> lines;
  flatten(plugin.parameters, "", lines);
  return lines;
}

Json to_json(const Plugin& plugin) {
  Json json{{"name", plugin.name},          {"version", plugin.version},    {"help", plugin.help},
            {"roles", plugin.role_names()}, {"file", plugin.file.string()}, {"parameters", Json::object()},
            {"actions", Json::object()}};
  for (const Line& line : lines_of(plugin))
    json["parameters"][line.name] = {{"takes", line.takes}, {"default", line.fallback}, {"help", line.help}};
  for (const auto& [name, help] : plugin.actions()) json["actions"][name] = help;
  return json;
}

std::string to_markdown(const Plugin& plugin) {
  std::string text = fmt::format("\n## {}\n\n{}. Roles: {}.\n", plugin.name, plugin.help,
                                 fmt::join(plugin.role_names(), ", "));
  if (!plugin.parameters.members.empty())
    text += "\n| Setting | Takes | If left out | Meaning |\n|---|---|---|---|\n";
  for (const Line& line : lines_of(plugin)) {
    text += fmt::format("| `{}` | {} | {} | {} |\n", line.name, line.takes, line.fallback,
                        replace_all(line.help, "|", "\\|"));
  }
  for (const auto& [name, help] : plugin.actions()) text += fmt::format("\nAction `{}`: {}.\n", name, help);
  return text;
}

}  // namespace

int list_plugins_command(const Options& options) {
  Registry registry;
  Json json = Json::array();
  std::string text = options.markdown
                         ? "# Plugin reference\n\nMade from the plugins' own descriptors by `sdk/dev docs`; "
                           "`lambert plugins show NAME` prints the same.\n"
                         : "";
  for (const Plugin* plugin : registry.all()) {
    json.push_back(to_json(*plugin));
    const std::string roles = plugin->has(LAMBERT_ROLE_ANALOG_INPUT)
                                  ? "daq"
                                  : fmt::format("{}", fmt::join(plugin->role_names(), ", "));
    text += options.markdown
                ? to_markdown(*plugin)
                : fmt::format("{:<24} {:<7} {:<16} {}\n", plugin->name, plugin->version, roles, plugin->help);
  }
  print(options.output == Output::json ? dump(json) : text);
  return 0;
}

int show_plugin_command(const Options& options) {
  Registry registry;
  const Plugin* plugin = registry.find(options.name);
  if (plugin == nullptr) {
    std::vector<std::string> known;
    for (const Plugin* other : registry.all()) known.push_back(other->name);
    throw bad_input(fmt::format("unknown plugin '{}'{}; see lambert plugins list", options.name,
                                suggestion(options.name, known)));
  }
  std::string text = fmt::format("{} {}: {}\nRoles: {}\nFile:  {}\n", plugin->name, plugin->version,
                                 plugin->help, fmt::join(plugin->role_names(), ", "), plugin->file.string());
  if (!plugin->parameters.members.empty()) text += "\nSettings:\n";
  for (const Line& line : lines_of(*plugin))
    text += fmt::format("  {}: {}; {}\n      {}\n", line.name, line.takes, line.fallback, line.help);
  if (!plugin->actions().empty()) text += "\nActions:\n";
  for (const auto& [name, help] : plugin->actions()) text += fmt::format("  {}: {}\n", name, help);
  print(options.output == Output::json ? dump(to_json(*plugin)) : text);
  return 0;
}

}  // namespace lambert::core
