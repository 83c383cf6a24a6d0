#include "analysis/source.hpp"

#include <fmt/format.h>

#include "store/json.hpp"
#include "store/readings.hpp"
#include "text/text_stream.hpp"

namespace lambert::core {
namespace {

void add_json_facts(const std::string& prefix, const Json& object, Data& data) {
  if (!object.is_object()) return;
  for (const auto& [key, value] : object.items()) {
    Fact fact{fmt::format("{}.{}", prefix, key)};
    if (value.is_number()) fact.value = value.get<double>();
    if (value.is_string()) fact.text = value.get<std::string>();
    data.facts.push_back(fact);
  }
}

// A reader that lacks one of the given settings is chosen only if the file is surely its own.
const Plugin& recognise(const fs::path& file, const Node* input, Registry& registry) {
  const std::string start = read_start(file);
  const Plugin* best = nullptr;
  std::int32_t best_score = 0;
  std::vector<std::string> names;
  for (const Plugin* plugin : registry.all(LAMBERT_ROLE_READER)) {
    const InPlugin inside(plugin->name);
    std::int32_t score =
        plugin->functions<lambert_reader>(LAMBERT_ROLE_READER)->recognise(start.data(), start.size());
    const auto is_known = [&](const Node& key) {
      return std::ranges::find(plugin->parameters.members, key.key, &Parameter::name) !=
             plugin->parameters.members.end();
    };
    if (input != nullptr && score > 0 && std::ranges::all_of(input->items, is_known)) score += 55;
    if (score > best_score) std::tie(best, best_score) = std::pair(plugin, score);
    names.push_back(plugin->name);
  }
  if (best != nullptr) return *best;
  if (trim(start).empty()) throw bad_input(file.string() + ": the file is empty");
  throw bad_input(
      fmt::format("{}: no reader knows this kind of file (tried {})", file.string(), fmt::join(names, ", ")));
}

}  // namespace

Outcome read_run(const RunFolder& folder, std::size_t most_rows) {
  const Json record = folder.record();
  Outcome source{.name = "run"};
  source.data.tables.push_back(load_readings(folder.readings(), most_rows));
  for (const char* kind : {"axes", "sensors"}) {
    std::string names;
    for (const auto& [name, column] : member(record, kind).items()) {
      names += (names.empty() ? "" : " ") + name;
      source.data.facts.push_back({.name = name + ".column", .text = text_of(column)});
    }
    source.data.facts.push_back({.name = kind, .text = names});
  }
  for (const auto& [name, facts] : member(record, "devices").items())
    add_json_facts(name, facts, source.data);
  add_json_facts("instrument", member(record, "instrument"), source.data);
  if (member(record, "simulated") == true) source.data.facts.push_back({.name = "simulated", .value = 1});

  const std::string status = text_of(member(record, "status")),
                    checksum = text_of(member(record, "readings_sha256"));
  if (status != "complete")
    source.warnings.push_back(fmt::format(
        "the run is not complete (its status is '{}'), so these results rest on part of the plan", status));
  if (status != "running" && most_rows == 0 && checksum != sha256_of_file(folder.readings())) {
    source.warnings.emplace_back(
        "readings.csv has been changed since the run: its checksum differs from the one in run.json");
  }
  return source;
}

FileReader::FileReader(fs::path file, const Node* input, Registry& registry, Services& services,
                       Binder& binder)
    : file_(std::move(file)) {
  const Node* format = input != nullptr ? input->find("format") : nullptr;
  const Plugin* plugin = format != nullptr
                             ? registry.require(*format, LAMBERT_ROLE_READER, "format", binder.problems)
                             : &recognise(file_, input, registry);
  if (plugin == nullptr) return;
  const Node nothing{.place = {std::make_shared<const Origin>(Origin{file_.string(), {}, false})}};
  settings_ = binder.bind(input != nullptr ? *input : nothing, plugin->parameters, {"format"});
  if (settings_.sound)
    instance_ = Instance::create(*plugin, plugin->name, settings_, services, binder.problems);
}

void FileReader::read(Outcome& into) const {
  const Plugin& plugin = instance_->plugin;
  into.name = "input";
  into.plugin = plugin.name + " " + plugin.version;
  into.summary = plugin.help;
  const lambert_sink sink = into.sink();
  try {
    const InPlugin inside(instance_->label);
    abi::call(plugin.functions<lambert_reader>(LAMBERT_ROLE_READER)->read, instance_->self, file_.c_str(),
              &sink);
  } catch (const Error& e) {
    if (e.status() != LAMBERT_BAD_INPUT || contains(e.what(), file_.string())) throw;
    throw bad_input(fmt::format("{}: {}", file_.string(), e.what()));
  }
}

void add_facts(const Value* group, Data& data) {
  if (group == nullptr) return;
  for (const Value& item : group->items) {
    Fact fact{group->name + "." + item.name};
    if (item.parameter->type == LAMBERT_NUMBER) {
      fact.value = item.number;
    } else {
      fact.text = item.text;
    }
    std::erase_if(data.facts, [&](const Fact& other) { return other.name == fact.name; });
    data.facts.push_back(fact);
  }
}

}  // namespace lambert::core
