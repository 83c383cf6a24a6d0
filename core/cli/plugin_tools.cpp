// plugins new, plugins check and init.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "conformance/checks.hpp"
#include "runtime/terminal.hpp"
#include "store/json.hpp"
#include "text/text_stream.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

fs::path shared_files(const char* kind) { return installation_root() / "share/lambert" / kind; }

// "my_meter" is "MyMeter".
std::string class_name(std::string_view name) {
  std::string result;
  for (const std::string_view word : split(name, '_')) {
    if (!word.empty())
      result.append(1, static_cast<char>(std::toupper(static_cast<unsigned char>(word[0]))))
          .append(word.substr(1));
  }
  return result;
}

}  // namespace

int init_command(const Options& options) {
  claim_empty_folder(output_folder(options, ""));
  fs::copy(fs::canonical(shared_files("configs")), options.out, fs::copy_options::recursive);
  print(fmt::format("Copied the starter files. Try:\n  lambert run {}\n",
                    (options.out / "cosine-sweep.yaml").string()));
  return 0;
}

int new_plugin_command(const Options& options) {
  const std::vector<std::string> roles{"sensor",
                                       "daq",
                                       "axis",
                                       "light",
                                       "reader",
                                       "analysis",
                                       "python_sensor",
                                       "python_axis",
                                       "python_light",
                                       "spectrometer",
                                       "python_spectrometer"};
  if (std::ranges::find(roles, options.role) == roles.end())
    throw bad_input(fmt::format("unknown role '{}'{}", options.role, suggestion(options.role, roles)));
  if (!is_name(options.name))
    throw bad_input(fmt::format(
        "'{}' cannot be a plugin's name: start with a letter, and use letters, digits and _", options.name));
  const fs::path folder = options.out.empty() ? fs::path(options.name) : options.out;
  claim_empty_folder(folder);
  json_answer::name_folder(folder);
  const bool in_python = options.role.starts_with("python_");
  for (const std::string& part : {std::string(in_python ? "python_common" : "common"), options.role}) {
    for (const auto& entry : fs::directory_iterator(shared_files("templates") / part)) {
      if (!entry.is_regular_file()) continue;
      std::string text =
          replace_all(replace_all(read_text(entry.path()), "my_plugin", options.name), "MyPlugin",
                      class_name(options.name) + (in_python ? "Driver" : "Plugin"));
      text = replace_all(std::move(text), "LAMBERT_INSTALLATION",
                         replace_all(installation_root().string(), "]=]", ""));
      const std::string file = entry.path().filename().string();
      replace_file(folder / (file.ends_with(".py") ? "driver.py" : file), text, Durability::cached);
    }
  }
  print(fmt::format("Wrote {0}. Its README.md says how to {1}use it.\n", folder.string(),
                    in_python ? "" : "build, test and "));
  return 0;
}

int check_plugin_command(const Options& options) {
  Problems problems;
  Node given = load_document("{}", "--set", options.overrides, problems).root;
  problems.raise();
  if (!fs::is_regular_file(options.input))
    throw bad_input(fmt::format("there is no file {}", options.input.string()));

  Json json = Json::object();
  std::string text;
  bool failed = false;
  const auto report = [&](const std::string& name, const std::vector<Verdict>& verdicts) {
    text += name + "\n";
    for (const Verdict& v : verdicts) {
      json[name][v.check] = {{"outcome", v.outcome}, {"detail", v.detail}};
      text += fmt::format("  {:<8} {}{}{}\n", v.outcome, v.check, v.detail.empty() ? "" : ": ", v.detail);
      failed = failed || v.outcome == "FAILED";
    }
  };
  std::vector<Plugin> plugins;
  try {
    plugins = load_library(options.input);
  } catch (const Error& e) {
    report(options.input.string(), {{"loading", "FAILED", e.what()}});
  }
  for (const Plugin& plugin : plugins) report(plugin.name, check_plugin(plugin, given));
  print(options.output == Output::json ? dump(json) : terminal::harmless(text));
  return failed ? 2 : 0;
}

}  // namespace lambert::core
