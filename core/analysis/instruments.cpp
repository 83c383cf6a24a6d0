#include "analysis/instruments.hpp"

#include <fmt/format.h>

#include <set>

#include "analysis/source.hpp"
#include "store/json.hpp"
#include "store/records.hpp"

namespace lambert::core {
namespace {

const Plugin* method_of(const Node& stage, Registry& registry) {
  const Node* method = stage.find("method");
  return method != nullptr ? registry.find(method->text) : nullptr;
}

std::vector<Node> items_of(const Node& node) {
  return node.is(Node::Kind::list) ? node.items : std::vector{node};
}

// False if the stage is for other instruments only.
bool aim_at(Node& stage, const std::string& key, const std::vector<std::string>& keys, Registry& registry) {
  const Plugin* plugin = method_of(stage, registry);
  if (plugin == nullptr || std::ranges::count(plugin->parameters.members, "sensor", &Parameter::name) == 0)
    return true;
  if (const Node* given = stage.find("sensor")) {
    const std::vector<Node> named = items_of(*given);
    const auto is_named = [&](const std::string& name) {
      return std::ranges::count(named, name, &Node::text) > 0;
    };
    if (!is_named(key)) return std::ranges::none_of(keys, is_named);
  }
  stage.set("sensor", {.kind = Node::Kind::scalar, .place = stage.place, .text = key});
  return true;
}

// Whether a setting names one of the stages, or would have had to find it by itself.
bool rests_on(const Node& settings, const Parameter& group, const std::set<std::string>& gone,
              bool none_left) {
  return std::ranges::any_of(group.members, [&](const Parameter& parameter) {
    const Node* given = settings.find(parameter.name);
    if (given == nullptr)
      return parameter.type == LAMBERT_STAGE && !parameter.has(LAMBERT_OPTIONAL) && none_left;
    return std::ranges::any_of(items_of(*given), [&](const Node& item) {
      return parameter.type == LAMBERT_STAGE ? gone.contains(item.text)
                                             : rests_on(item, parameter, gone, none_left);
    });
  });
}

void drop_with_dependents(Node& analysis, std::set<std::string> gone, Registry& registry) {
  while (std::erase_if(analysis.items, [&](const Node& stage) { return gone.contains(stage.key); }) > 0) {
    const bool none_left =
        std::ranges::none_of(analysis.items, [](const Node& s) { return s.find("sensor") != nullptr; });
    for (const Node& stage : analysis.items) {
      const Plugin* plugin = method_of(stage, registry);
      if (plugin != nullptr && rests_on(stage, plugin->parameters, gone, none_left)) gone.insert(stage.key);
    }
  }
}

// What is said of every instrument is said once; the rest with the instrument's key.
std::vector<std::string> merged(const std::vector<std::pair<std::string, std::vector<std::string>>>& said) {
  std::vector<std::string> all;
  for (const auto& [key, warnings] : said) {
    for (const std::string& warning : warnings) {
      const bool shared = std::ranges::all_of(
          said, [&](const auto& other) { return std::ranges::count(other.second, warning) > 0; });
      if (!shared) all.push_back(fmt::format("{}: {}", key, warning));
      if (shared && &warnings == &said[0].second) all.push_back(warning);
    }
  }
  return all;
}

void withhold_if_empty(Results& results, const Json& record) {
  if (!record.contains("certificate") || results.has_result()) return;
  results.warnings.emplace_back("there is no result, so no certificate is issued");
  results.rejected = true;
}

}  // namespace

std::vector<std::string> instrument_keys(const Value& header) {
  std::vector<std::string> keys;
  if (const Value* several = header.find("instruments")) {
    for (const Value& one : several->items) keys.push_back(one.name);
  }
  return keys;
}

Node analysis_for(const Node* analysis, const std::string& key, const std::vector<std::string>& keys,
                  Registry& registry) {
  Node own = analysis != nullptr ? *analysis : Node{.kind = Node::Kind::map};
  if (key.empty() || !own.is(Node::Kind::map)) return own;
  std::set<std::string> gone;
  for (Node& stage : own.items) {
    if (!aim_at(stage, key, keys, registry)) gone.insert(stage.key);
  }
  drop_with_dependents(own, std::move(gone), registry);
  return own;
}

Analysis::Analysis(Setup& setup, const std::vector<std::string>& keys) : several_(!keys.empty()) {
  const Node* block = setup.node("analysis");
  if (!several_) parts_.push_back({"", Pipeline(block, setup.registry, setup.services, setup.binder)});
  for (const std::string& key : keys) {
    const Node own = analysis_for(block, key, keys, setup.registry);
    Binder of_the_copy(setup.problems);
    parts_.push_back({key, Pipeline(&own, setup.registry, setup.services, of_the_copy)});
  }
  if (several_) {  // the files to keep are known by the nodes that name them
    Problems said_already;
    Binder of_the_original(said_already);
    read_entries(block, "method", LAMBERT_ROLE_STAGE, setup.registry, of_the_original);
    setup.binder.paths.merge(of_the_original.paths);
  }
  parts_.remove_if([](const Part& part) { return part.pipeline.empty(); });
}

std::vector<std::string> Analysis::keys() const {
  std::vector<std::string> all;
  for (const Part& part : parts_) {
    if (!part.key.empty()) all.push_back(part.key);
  }
  return all;
}

void Analysis::keep_only(const std::string& key) {
  parts_.remove_if([&](const Part& part) { return part.key != key; });
  several_ = false;
}

std::vector<Pipeline::Method> Analysis::methods() const {
  std::vector<Pipeline::Method> all;
  for (const Part& part : parts_) std::ranges::move(part.pipeline.methods(), std::back_inserter(all));
  return all;
}

Results Analysis::run(Outcome& source, const Json& record) const {
  const auto run_one = [&](const Pipeline* pipeline, const Json& own) {
    if (own.contains("sensor"))
      name_instrument(member(own, "instrument"), text_of(member(own, "sensor")), source.data);
    Results results = pipeline != nullptr ? pipeline->run(source) : Results{.warnings = source.warnings};
    withhold_if_empty(results, own);
    return results;
  };
  if (!several_) return run_one(empty() ? nullptr : &parts_.front().pipeline, record);

  Results whole;
  std::vector<std::pair<std::string, std::vector<std::string>>> said;
  for (const auto& [key, instrument] : member(record, "instruments").items()) {
    const auto part = std::ranges::find(parts_, key, &Part::key);
    if (part == parts_.end() && !empty()) continue;
    Results& own =
        whole.instruments.emplace_back(run_one(empty() ? nullptr : &part->pipeline, record_of(record, key)));
    own.sensor = key;
    said.emplace_back(key, own.warnings);
    whole.rejected = whole.rejected || own.rejected;
    if (whole.first_shortfall.empty()) whole.first_shortfall = own.first_shortfall;
  }
  whole.warnings = merged(said);
  return whole;
}

std::vector<std::string> Analysis::rehearse(Outcome& planned, const Json& record) const {
  std::vector<std::pair<std::string, std::vector<std::string>>> said;
  for (const Part& part : parts_) {
    if (several_) name_instrument(member(record_of(record, part.key), "instrument"), part.key, planned.data);
    said.emplace_back(part.key, part.pipeline.rehearse(planned));
  }
  return merged(said);
}

}  // namespace lambert::core
