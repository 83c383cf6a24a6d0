#include "console/views.hpp"

#include "config/yaml.hpp"
#include "plugins/registry.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

// Every scalar stays the text that was written.
Json as_written(const Node& node) {
  if (node.is(Node::Kind::scalar)) return node.text;
  Json json;
  for (const Node& item : node.items) {
    if (node.is(Node::Kind::map)) json[item.key] = as_written(item);
    if (node.is(Node::Kind::list)) json.push_back(as_written(item));
  }
  return json;
}

}  // namespace

std::optional<fs::path> view_of_plugin(const std::string& name) {
  if (!is_name(name)) return std::nullopt;
  std::vector<fs::path> folders = plugin_folders();
  std::error_code none;
  for (const auto& entry : fs::directory_iterator(shipped_plugins(), none)) folders.push_back(entry.path());
  for (const fs::path& folder : folders) {
    if (fs::is_regular_file(folder / (name + ".view.js"), none)) return folder / (name + ".view.js");
  }
  return std::nullopt;
}

Json views_for(const fs::path& experiment) {
  Json views = Json::array();
  Problems unheeded;
  const Node document = read_yaml(experiment, unheeded);
  const Node* analysis = document.find("analysis");
  if (analysis == nullptr) return views;
  for (const Node& stage : analysis->items) {
    if (const Node* method = stage.find("method"); method != nullptr && view_of_plugin(method->text))
      views.push_back({{"stage", stage.key}, {"plugin", method->text}, {"settings", as_written(stage)}});
  }
  return views;
}

}  // namespace lambert::core
