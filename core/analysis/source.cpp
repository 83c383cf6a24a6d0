#include "analysis/source.hpp"

#include <fmt/format.h>

#include <set>

#include "analysis/formats.hpp"
#include "analysis/issuing.hpp"
#include "analysis/spectra_source.hpp"
#include "config/document.hpp"
#include "store/json.hpp"
#include "store/provenance.hpp"
#include "store/readings.hpp"
#include "store/seal.hpp"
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

// Older records have no units; a column's name then ends in what is left of one.
std::string unit_in(const Json& record, const std::string& name, const std::string& column) {
  if (const Json& unit = member(member(record, "units"), column); unit.is_string()) return text_of(unit);
  if (!column.starts_with(name)) throw bad_input("run.json does not name the column of " + name);
  return column == name ? "1"
                        : replace_all(replace_all(column.substr(name.size() + 1), "pct", "%"), "_", "/");
}

Table columns_table(const Json& record) {
  Table table{"columns"};
  for (const char* heading : {"name", "role", "unit", "value", "requested", "deviation", "count"})
    table.add_texts(heading);
  for (const bool axis : {true, false}) {
    for (const auto& [name, column] : member(record, axis ? "axes" : "sensors").items()) {
      const Quantity quantity{name, unit_in(record, name, text_of(column))};
      const std::array<std::string, 7> cells{name,
                                             axis ? "axis" : "sensor",
                                             quantity.unit,
                                             text_of(column),
                                             axis ? Columns::name(quantity, "set") : "",
                                             axis ? "" : Columns::name(quantity, "sd"),
                                             axis ? "" : name + "_n"};
      for (std::size_t i = 0; i < cells.size(); ++i) table.columns[i].texts.push_back(cells[i]);
    }
  }
  return table;
}

// Older records do not say it; but a sensor that was read has left a count or a flag.
Json reads_seen_in(const Table& readings, const Json& record) {
  Json read = Json::object();
  const std::vector<std::string>& tags = readings.at("tag").texts;
  const std::vector<std::string>& flags = readings.at("flags").texts;
  for (const auto& [sensor, column] : member(record, "sensors").items()) {
    const std::vector<double>& counts = readings.numbers(sensor + "_n");
    std::set<std::string_view> seen;
    for (std::size_t row = 0; row < tags.size(); ++row) {
      const bool was_read =
          counts[row] > 0 || (!flags.empty() && contains(" " + flags[row], " " + sensor + ":"));
      if (was_read && seen.insert(tags[row]).second) read[tags[row]].push_back(sensor);
    }
  }
  return read;
}

Table plan_table(const Json& read) {
  Table table{"plan"};
  auto& tags = table.add_texts("tag");
  auto& sensors = table.add_texts("sensor");
  for (const auto& [tag, names] : read.items()) {
    for (const Json& name : names) {
      tags.push_back(tag);
      sensors.push_back(text_of(name));
    }
  }
  return table;
}

void warn_of_sittings(const Json& record, std::vector<std::string>& warnings) {
  int number = 1;
  for (const Json& sitting : member(record, "resumed")) {
    ++number;
    // An older record has only what was typed.
    for (const Json& change : member(sitting, sitting.contains("affecting") ? "affecting" : "set")) {
      if (contains(text_of(change), ".connection")) continue;
      warnings.push_back(
          fmt::format("the run was resumed with another setting, whose effect is not in the uncertainty: in "
                      "sitting {}, {}",
                      number, text_of(change)));
    }
  }
}

// A reader that lacks one of the given settings is chosen only if the file is surely its own.
const Plugin& recognise(const fs::path& file, const std::string& start, const Node* input,
                        Registry& registry) {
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

Outcome run_source(Table readings, const Json& record) {
  Table columns = columns_table(record);
  Table plan = plan_table(record.contains("read") ? record.at("read") : reads_seen_in(readings, record));
  if (readings.find("kind") == nullptr) {
    std::vector<std::string> requested = columns.at("requested").texts;
    std::erase(requested, "");
    add_links(readings, requested);
  }
  readings.name = "readings";
  Outcome source{.name = "run"};
  source.data.tables.reserve(3);  // growing would copy the readings
  for (Table* table : {&readings, &columns, &plan}) source.data.tables.push_back(std::move(*table));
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
  if (const std::string started = text_of(member(record, "started")); !started.empty())
    source.data.facts.push_back({.name = "started", .text = started});
  if (member(record, "simulated") == true) source.data.facts.push_back({.name = "simulated", .value = 1});
  return source;
}

Outcome read_run(const RunFolder& folder, std::size_t most_rows) {
  const Json record = folder.record();
  Outcome source = run_source(load_readings(folder.readings(), most_rows), record);
  add_spectra(folder, record, most_rows != 0, source);
  for (const Json& warning : member(record, "plan_warnings")) source.warnings.push_back(text_of(warning));
  const std::string status = text_of(member(record, "status"));
  if (status != "complete")
    source.warnings.push_back(fmt::format(
        "the run is not complete (its status is '{}'), so these results rest on part of the plan", status));
  for (const auto& [name, checksum] : measured_files(record)) {
    if (status == "running" || most_rows != 0 || checksum.empty() ||
        departures(folder.path, {{name, checksum}}).empty())
      continue;
    source.warnings.push_back(
        name + " has been changed since the run: its checksum differs from the one in run.json");
  }
  warn_of_sittings(record, source.warnings);
  std::ranges::move(overdue_equipment(record), std::back_inserter(source.warnings));
  return source;
}

void name_instrument(const Json& instrument, const std::string& sensor, Data& data) {
  std::erase_if(data.facts, [](const Fact& fact) { return fact.name.starts_with("instrument."); });
  add_json_facts("instrument", instrument, data);
  const auto sensors = std::ranges::find(data.facts, "sensors", &Fact::name);
  if (sensors == data.facts.end()) return;
  std::vector<std::string_view> names = split_words(sensors->text);
  std::ranges::stable_partition(names, [&](std::string_view name) { return name == sensor; });
  sensors->text = fmt::format("{}", fmt::join(names, " "));
}

FileReader::FileReader(fs::path file, const Node* input, Registry& registry, Services& services,
                       Binder& binder, const Node* site)
    : file_(std::move(file)),
      merged_{.place = {std::make_shared<const Origin>(Origin{file_.string(), {}, false})}} {
  const std::string start = read_start(file_);
  if (const Format* described = format_for(input, start)) {
    format_ = described->name;
    merged_ = described->input;
    Node given = input != nullptr ? *input : Node{.kind = Node::Kind::map, .place = merged_.place};
    given.erase("format");
    merge_over(merged_, std::move(given));
    input = &merged_;
  }
  const Node* format = input != nullptr ? input->find("format") : nullptr;
  const Plugin* plugin = format != nullptr
                             ? registry.require(*format, LAMBERT_ROLE_READER, "format", binder.problems)
                             : &recognise(file_, start, input, registry);
  if (plugin == nullptr) return;
  const std::list<Parameter>& known = plugin->parameters.members;
  if (site != nullptr && binder.problems.count() == 0 && (input == nullptr || input->is(Node::Kind::map)) &&
      std::ranges::find(known, "site", &Parameter::name) != known.end()) {
    if (input != nullptr && input != &merged_) merged_ = *input;
    merged_.kind = Node::Kind::map;
    merged_.set("site", *site);
    input = &merged_;
  }
  settings_ = binder.bind(input != nullptr ? *input : merged_, plugin->parameters, {"format"});
  if (settings_.sound)
    instance_ = Instance::create(*plugin, plugin->name, settings_, services, binder.problems);
}

void FileReader::read(Outcome& into) const {
  const Plugin& plugin = instance_->plugin;
  into.name = "input";
  into.plugin = plugin.name + " " + plugin.version;
  into.summary = plugin.help;
  if (!format_.empty())
    into.methods.push_back(fmt::format("The file is read as {}.yaml describes.", format_));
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
