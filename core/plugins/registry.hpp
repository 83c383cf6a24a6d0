// Finds and loads plugins: first from LAMBERT_PLUGIN_PATH, then from lib/lambert/plugins beside the program.
// Those that ship with Lambert lie in its subfolders.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "config/node.hpp"
#include "plugins/plugin.hpp"

namespace lambert::core {

// The folder above the program's own: the root of the build or of the installed tree.
fs::path installation_root();
fs::path shipped_plugins();

// Those of LAMBERT_PLUGIN_PATH, then that of the plugins which ship.
std::vector<fs::path> plugin_folders();

// Loads one library for good. Throws if it is broken, foreign or too new, or would crash this process.
std::vector<Plugin> load_library(const fs::path& file);

class Registry {
 public:
  Registry();

  // Of the plugins that ship with Lambert, only those that are asked for are loaded.
  const Plugin* find(const std::string& name);
  // Every plugin, or those with a role, by name.
  std::vector<const Plugin*> all(std::string_view role = {});

  // The plugin that `name` names, if it has the role; else an error in `problems`. `what` is "driver", ...
  const Plugin* require(const Node& name, std::string_view role, std::string_view what, Problems& problems);

  // What serves where the user names nothing. The core knows no plugin by name, so this comes from
  // defaults.yaml, which lies among the plugins that ship.
  const Node& default_for(std::string_view purpose);

 private:
  // `wary` tries the library in a child process first.
  void load(const fs::path& file, bool wary);

  std::map<std::string, Plugin> plugins_;
  std::map<std::string, fs::path> unloaded_;
  Node defaults_;
};

}  // namespace lambert::core
