#include "plugins/registry.hpp"

#include <fmt/format.h>

#define BOOST_DLL_USE_STD_FS
#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/dll/shared_library.hpp>

#include "config/yaml.hpp"
#include "runtime/log.hpp"
#include "runtime/processes.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

std::vector<Plugin> open_library(const fs::path& file) {
  std::error_code error;
  // A plugin's code may run until the very end, so the library is never unloaded.
  static auto& libraries = *new std::list<boost::dll::shared_library>;
  boost::dll::shared_library library(fs::absolute(file), error,
                                     boost::dll::load_mode::rtld_now | boost::dll::load_mode::rtld_local);
  if (error)
    throw bad_input("it cannot be loaded: " +
                    replace_all(abi::text(dlerror()), fs::absolute(file).string() + ": ", ""));
  if (!library.has("lambert_entry")) throw bad_input("it is not a Lambert plugin (it has no lambert_entry)");
  libraries.push_back(std::move(library));
  return import_library(libraries.back().get<const lambert_library*()>("lambert_entry")(), file);
}

// A cut-off file or a bad static constructor kills the process that loads it, so a child goes first.
void require_harmless(const fs::path& file) {
  constexpr unsigned kPatience_s = 10;
  const auto load = [&] {
    try {
      open_library(file);
    } catch (const Error&) {  // the parent will meet the same error, and report it
    }
  };
  const Trial trial = try_in_child(load, kPatience_s);
  if (trial.end == Trial::End::hung) throw bad_input("it hangs while loading");
  if (trial.end == Trial::End::crashed)
    throw bad_input(fmt::format("it crashes while loading ({}); it may be damaged", trial.cause));
}

std::vector<fs::path> libraries_in(const fs::path& folder) {
  std::error_code error;
  if (fs::is_regular_file(folder, error)) return {folder};
  std::vector<fs::path> files;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    if (entry.path().extension() == ".so") files.push_back(entry.path());
  }
  if (error) log::warning(fmt::format("cannot look for plugins in {}: {}", folder.string(), error.message()));
  std::ranges::sort(files);
  return files;
}

}  // namespace

fs::path installation_root() { return boost::dll::program_location().parent_path().parent_path(); }

std::vector<fs::path> plugin_folders() {
  const std::string listed = abi::text(std::getenv("LAMBERT_PLUGIN_PATH"));
  std::vector<fs::path> folders;
  for (const std::string_view folder : split(listed, ':')) {
    if (!folder.empty()) folders.emplace_back(folder);
  }
  folders.push_back(shipped_plugins());
  return folders;
}

fs::path shipped_plugins() { return installation_root() / "lib/lambert/plugins"; }

std::vector<Plugin> load_library(const fs::path& file) {
  require_harmless(file);
  return open_library(file);
}

Registry::Registry() {
  const fs::path own = shipped_plugins();
  for (const fs::path& folder : plugin_folders()) {
    for (const fs::path& file : libraries_in(folder)) load(file, true);
  }
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(own, error)) {
    for (const fs::path& file : entry.is_directory() ? libraries_in(entry.path()) : std::vector<fs::path>()) {
      unloaded_.emplace(file.stem().string(), file);
      if (plugins_.contains(file.stem().string())) find(file.stem().string());  // to say which one is used
    }
  }
}

void Registry::load(const fs::path& file, bool wary) {
  try {
    for (Plugin& plugin : wary ? load_library(file) : open_library(file)) {
      const auto [kept, fresh] = plugins_.try_emplace(plugin.name, std::move(plugin));
      std::error_code error;
      if (!fresh && !fs::equivalent(kept->second.file, file, error)) {
        log::warning(fmt::format("two plugins are named {}: using {}, not {}", kept->first,
                                 kept->second.file.string(), file.string()));
      }
    }
  } catch (const Error& e) {
    log::warning(fmt::format("skipped {}: {}", file.string(), e.what()));
  }
}

const Plugin* Registry::find(const std::string& name) {
  if (const auto file = unloaded_.extract(name)) load(file.mapped(), false);
  if (!plugins_.contains(name)) all();
  return plugins_.contains(name) ? &plugins_.at(name) : nullptr;
}

std::vector<const Plugin*> Registry::all(std::string_view role) {
  const std::string folder =
      role == LAMBERT_ROLE_READER ? "readers" : "";  // so that reading a file starts quickly
  std::erase_if(unloaded_, [&](const auto& entry) {
    if (!folder.empty() && entry.second.parent_path().filename() != folder) return false;
    load(entry.second, false);
    return true;
  });
  std::vector<const Plugin*> found;
  for (const auto& [name, plugin] : plugins_) {
    if (role.empty() || plugin.has(role)) found.push_back(&plugin);
  }
  return found;
}

const Node& Registry::default_for(std::string_view purpose) {
  if (defaults_.is(Node::Kind::null)) {
    Problems problems;
    defaults_ = read_yaml(shipped_plugins() / "defaults.yaml", problems);
    problems.raise();
  }
  const Node* found = defaults_.find(purpose);
  if (found == nullptr)
    throw error_at(defaults_.place, fmt::format("'{}' is missing; install Lambert again", purpose));
  return *found;
}

const Plugin* Registry::require(const Node& name, std::string_view role, std::string_view what,
                                Problems& problems) {
  const Plugin* plugin = find(name.text);
  if (plugin != nullptr && plugin->has(role)) return plugin;
  if (plugin != nullptr) {
    problems.add(name.place, fmt::format("'{}' is not a {}: its roles are {}", name.text, what,
                                         fmt::join(plugin->role_names(), ", ")));
    return nullptr;
  }
  std::vector<std::string> known;
  for (const Plugin* candidate : all(role)) known.push_back(candidate->name);
  const std::string hint = suggestion(name.text, known);
  problems.add(name.place, fmt::format("unknown {} {}{}", what, name.description(),
                                       hint.empty() ? " (see lambert plugins list)" : hint));
  return nullptr;
}

}  // namespace lambert::core
