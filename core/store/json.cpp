#include "store/json.hpp"

#include <fmt/format.h>

#include "text/text_stream.hpp"

namespace lambert::core {

std::string dump(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

Json read_json(const fs::path& path) {
  try {
    const auto shallow = [&](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
      if (depth > static_cast<int>(limits::kYamlDepth))
        throw bad_input(path.string() + ": is nested too deeply");
      return true;
    };
    Json json = Json::parse(read_text(path, 8 * limits::kMiB), shallow);
    if (!json.is_object()) throw bad_input(path.string() + ": expected a JSON object");
    return json;
  } catch (const Json::exception& e) {
    throw bad_input(fmt::format("{}: is damaged: {}", path.string(), e.what()));
  }
}

const Json& member(const Json& object, const std::string& key) {
  static const Json nothing;
  return object.contains(key) ? object.at(key) : nothing;
}

std::string text_of(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  return value.is_null() ? "" : value.dump();
}

Json facts_to_json(const std::map<std::string, Fact>& facts) {
  Json json = Json::object();
  for (const auto& [name, fact] : facts) json[name] = fact.text.empty() ? Json(fact.value) : Json(fact.text);
  return json;
}

}  // namespace lambert::core
