// JSON Schema for editors. It knows keys and types. It requires no key, since an include may supply it.
#include "analysis/formats.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "engine/campaign.hpp"
#include "engine/condition_reader.hpp"
#include "engine/plan_reader.hpp"
#include "engine/scan_reader.hpp"
#include "store/json.hpp"

namespace lambert::core {
namespace {

const Json kText{{"type", {"string", "number", "boolean"}}};
const Json kYamlFile{{"type", "string"}, {"pattern", "\\.ya?ml$"}};
const Json kQuantity{{"type", "string"}, {"pattern", "^\\s*[-+\u2212]?[0-9.][-+0-9.eE/]*\\s*[^-+0-9.,\\s]"}};
const Json kSwitch{{"enum", {true, false, "on", "off", "yes", "no", "true", "false"}}};

Json any_of(std::initializer_list<Json> options) { return {{"anyOf", Json::array_t(options)}}; }
Json reference(const std::string& name) { return {{"$ref", "#/definitions/" + name}}; }
Json map_of(const Json& values) { return {{"type", "object"}, {"additionalProperties", values}}; }
Json list_of(const Json& items) { return {{"type", "array"}, {"items", items}}; }

Json schema_of(const Parameter& p);

Json object_of(const Parameter& group, const Json& more = Json::object()) {
  Json properties = more;
  for (const Parameter& member : group.members) properties[member.name] = schema_of(member);
  return {{"type", "object"}, {"properties", properties}, {"additionalProperties", false}};
}

Json number_of(const Parameter& p) {
  Json number{{"type", p.type == LAMBERT_INTEGER ? "integer" : "number"}};
  if (std::isfinite(p.minimum))
    number[p.has(LAMBERT_ABOVE_MINIMUM) ? "exclusiveMinimum" : "minimum"] = p.minimum;
  if (std::isfinite(p.maximum)) number["maximum"] = p.maximum;
  Json options =
      Json::array({p.unit.empty() ? Json{{"type", "string"}, {"pattern", "^[-+]?[0-9.]+([eE][-+]?[0-9]+)?$"}}
                                  : kQuantity});  // YAML 1.1 takes 1e-3 for text
  if (p.unit.empty() || p.has(LAMBERT_UNIT_IMPLIED)) options.push_back(number);
  if (!p.choices.empty()) options.push_back({{"enum", p.choices}});
  return {{"anyOf", options}};
}

Json one_of_type(const Parameter& p) {
  if (p.type == LAMBERT_ANY) return Json::object();
  if (p.has(LAMBERT_SHORT_FORM)) return any_of({object_of(p), kText});
  if (p.type == LAMBERT_GROUP) return object_of(p);
  if (p.type == LAMBERT_CONNECTION) return reference("connection");
  if (p.type == LAMBERT_BOOLEAN) return kSwitch;
  if (p.type == LAMBERT_INTEGER || p.type == LAMBERT_NUMBER) return number_of(p);
  if (p.type != LAMBERT_CHOICE) return kText;
  Json words = p.choices;
  for (const std::string& word : p.choices) {
    if (const auto number = to_number(word)) words.push_back(*number);
  }
  return {{"enum", words}};
}

Json schema_of(const Parameter& p) {
  Json schema = one_of_type(p);
  if (p.has(LAMBERT_LIST)) schema = any_of({list_of(schema), schema});
  if (p.has(LAMBERT_MAP)) schema = map_of(schema);
  schema = any_of({schema, {{"type", "null"}}});
  schema["description"] =
      p.help + " (" + type_text(p) + (p.fallback.empty() ? "" : "; default " + p.fallback) + ")";
  return schema;
}

// An entry whose `key` names a plugin, and whose other keys are that plugin's.
Json entry_of(const std::vector<const Plugin*>& plugins, const std::string& key,
              const Json& more = Json::object()) {
  Json names = Json::array(), cases = Json::array(), own = more;
  for (const Plugin* plugin : plugins) {
    names.push_back(plugin->name);
    own[key] = {{"description", plugin->help}};
    const Json named{{"required", Json::array({key})}, {"properties", {{key, {{"const", plugin->name}}}}}};
    cases.push_back({{"if", named}, {"then", object_of(plugin->parameters, own)}});
  }
  const Json name = key == "driver" ? any_of({{{"enum", names}}, kYamlFile}) : Json{{"enum", names}};
  return {{"type", "object"}, {"properties", {{key, name}}}, {"allOf", cases}};
}

Json step_schema(Registry& registry) {
  const Json range{{"type", "object"},
                   {"properties", {{"from", kQuantity}, {"to", kQuantity}, {"step", kQuantity}}},
                   {"additionalProperties", false}};
  const Json returns{
      {"type", "object"},
      {"additionalProperties", false},
      {"properties",
       {{"at", any_of({kQuantity, map_of(kQuantity)})}, {"every", {{"type", "integer"}, {"minimum", 1}}}}}};
  const Json wait = any_of({schema_of(wait_time_parameter()), schema_of(stability_parameters())});
  const std::map<std::string, Json> own{
      {"wait", {{"wait", wait}}},
      {"read", {{"settle", wait}}},
      {"sweep",
       {{"sweep", map_of(any_of({range, list_of(kQuantity), kQuantity}))},
        {"settle", wait},
        {"steps", list_of(reference("step"))},
        {"reference", returns},
        {"continuous",
         any_of({kSwitch, Json{{"type", "null"}}, object_of(scan_parameters("deg"), Json::object())})},
        {"adaptive", entry_of(registry.all(LAMBERT_ROLE_REFINER), "method")}}},
      {"set", {{"set", map_of(any_of({kSwitch, kQuantity}))}}},
      {"repeat", {{"steps", list_of(reference("step"))}}}};
  Json kinds = Json::array();
  for (const auto& [kind, parameters] : step_parameters()) {
    kinds.push_back(object_of(parameters, own.contains(kind) ? own.at(kind) : Json::object()));
    kinds.back()["required"] = Json::array({kind});
  }
  return {{"anyOf", kinds}};
}

}  // namespace

int schema_command(const Options& /*options*/) {
  Registry registry;
  const Json nothing{{"type", "null"}}, includes = any_of({kText, list_of(kText)});
  Json input = entry_of(registry.all(LAMBERT_ROLE_READER), "format"), by_content = Json::array();
  for (const Plugin* reader : registry.all(LAMBERT_ROLE_READER))
    by_content.push_back(object_of(reader->parameters, {{"format", kText}}));
  for (const Format& format : known_formats()) input["properties"]["format"]["enum"].push_back(format.name);
  input["anyOf"] = by_content;
  Json correction = entry_of(registry.all(LAMBERT_ROLE_CORRECTOR), "method");
  if (const Plugin* usual = registry.find(registry.default_for("corrector").text))
    correction["anyOf"] = {{{"required", Json::array({"method"})}}, object_of(usual->parameters)};

  const Json instrument =
      object_of(*std::ranges::find(header_parameters().members, "instrument", &Parameter::name),
                {{"set", {{"type", "object"}}}});
  const Json file = object_of(
      header_parameters(),
      {{"include", includes},
       {"bench", kText},
       {"devices", map_of(any_of({entry_of(registry.all(LAMBERT_ROLE_DEVICE), "driver"), nothing}))},
       {"steps", list_of(reference("step"))},
       {"watch", schema_of(limit_parameters())},
       {"analysis",
        any_of({kYamlFile, nothing,
                map_of(any_of({entry_of(registry.all(LAMBERT_ROLE_STAGE), "method"), nothing}))})},
       {"input", input},
       {"correction", correction},
       {"campaign",
        object_of(campaign_parameters(), {{"instruments", any_of({kText, list_of(instrument)})}})}});
  print(dump(
      {{"$schema", "http://json-schema.org/draft-07/schema#"},
       {"title", "A Lambert experiment, bench, driver, analysis, station or campaign"},
       {"definitions", {{"connection", object_of(connection_parameters())}, {"step", step_schema(registry)}}},
       {"if", {{"required", Json::array({"driver"})}}},
       {"then", entry_of(registry.all(LAMBERT_ROLE_DEVICE), "driver",
                         {{"lambert", {{"const", 1}}}, {"include", includes}})},
       {"else", file}}));
  return 0;
}

}  // namespace lambert::core
