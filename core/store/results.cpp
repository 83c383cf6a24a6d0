#include "store/results.hpp"

#include <fmt/format.h>

#include "store/json.hpp"
#include "store/records.hpp"
#include "store/stored_table.hpp"
#include "text/tables.hpp"

namespace lambert::core {

namespace {

void add_scalars(const Outcome& stage, Json& json) {
  Json scalars = Json::object();
  for (const Fact& fact : stage.data.facts) {
    if (fact.text.empty() && !std::isfinite(fact.value)) continue;
    Json& entry = scalars[fact.name];
    entry["value"] = fact.text.empty() ? Json(fact.value) : Json(fact.text);
    if (fact.text.empty() && std::isfinite(fact.u)) entry["u"] = fact.u;
    entry["unit"] = fact.text.empty() ? fact.unit : "";
    if (fact.label.empty()) continue;
    json["labels"][stage.name][fact.name] = fact.label;
    json["definitions"][stage.name][fact.name] = stage.definition_of(fact);
  }
  for (const auto& [name, definition] : stage.definitions) json["definitions"][stage.name][name] = definition;
  json["results"][stage.name] = std::move(scalars);
}

void save_tables(const Results& results, const fs::path& folder) {
  for (const Outcome& stage : results.stages) {
    fs::create_directories(folder / "results");
    const auto save = [&](const std::string& name, const std::string& bytes) {
      replace_file(folder / "results" / (stage.name + "." + name), bytes, Durability::cached);
    };
    for (const Table& table : stage.data.tables) save(table.name + ".csv", to_csv(table));
    for (const auto& [name, bytes] : stage.files) save(name, bytes);
  }
}

// Before results.json had labels, the report had them: each in the first cell of the row that ends in its
// key.
std::string label_in_report(std::string_view report, const std::string& key) {
  constexpr std::string_view kStart = "<tr><td>";
  const std::size_t end = report.find("<td><code>" + key + "</code></td>"), start = report.rfind(kStart, end);
  if (end == std::string_view::npos || start == std::string_view::npos) return "";
  report.remove_prefix(start + kStart.size());
  std::string label(report.substr(0, report.find("</td>")));
  for (const auto& [markup, text] : {std::pair("</i><sub>", "_"),
                                     {"<i>", ""},
                                     {"</sub>", ""},
                                     {"&#39;", "'"},
                                     {"&quot;", "\""},
                                     {"&lt;", "<"},
                                     {"&gt;", ">"},
                                     {"&amp;", "&"}})
    label = replace_all(std::move(label), markup, text);
  return label;
}

void describe_stages(std::vector<Outcome>& stages, const Json& json, const fs::path& folder) {
  const bool in_report = !json.contains("labels") && fs::exists(folder / "report.html");
  const std::string report = in_report ? read_bytes(folder / "report.html") : "";
  for (Outcome& stage : stages) {
    for (Fact& fact : stage.data.facts) {
      fact.label = in_report ? label_in_report(report, stage.name + "." + fact.name)
                             : text_of(member(member(member(json, "labels"), stage.name), fact.name));
    }
    for (const auto& [name, definition] : member(member(json, "definitions"), stage.name).items())
      stage.definitions[name] = text_of(definition);
  }
}

}  // namespace

Json results_to_json(const Results& results) {
  Json json{{"lambert", 1},
            {"results", Json::object()},
            {"warnings", results.warnings},
            {"labels", Json::object()}};
  if (results.is_judged()) json["accepted"] = !results.rejected;
  for (const Outcome& stage : results.stages) add_scalars(stage, json);
  if (!results.left_out().empty()) json["left_out"] = results.left_out();
  for (const Results& own : results.instruments) json["instruments"][own.sensor] = results_to_json(own);
  return json;
}

void save_results(const Results& results, const fs::path& folder) {
  Json json = results_to_json(results);
  std::exception_ptr fault;
  try {
    save_tables(results, folder);
    for (const Results& own : results.instruments) {
      fs::create_directories(instrument_folder(folder, own.sensor));
      save_results(own, instrument_folder(folder, own.sensor));
    }
  } catch (const std::exception&) {
    fault = std::current_exception();
    json["incomplete"] = true;
  }
  replace_file(folder / "results.json", dump(json), Durability::cached);
  if (fault) std::rethrow_exception(fault);
}

bool has_all_results(const fs::path& folder) {
  return fs::exists(folder / "results.json") && !read_json(folder / "results.json").contains("incomplete");
}

std::vector<Outcome> load_results(const fs::path& folder) {
  if (!fs::exists(folder / "results.json")) {
    throw bad_input(fmt::format("{} has no results.json: give the folder of a finished run or of an analysis",
                                folder.string()));
  }
  const Json json = read_json(folder / "results.json");
  if (json.contains("incomplete"))
    throw bad_input(folder.string() +
                    " lacks tables that could not be written; resume the run, or analyse it again");
  if (const Json& several = member(json, "instruments"); several.is_object() && !several.empty()) {
    throw bad_input(fmt::format("{} has the results of several instruments; give one of them, such as {}",
                                folder.string(), instrument_folder(folder, several.begin().key()).string()));
  }
  std::vector<fs::path> files;
  std::error_code none;
  for (const auto& entry : fs::directory_iterator(folder / "results", none)) files.push_back(entry.path());
  std::ranges::sort(files);

  std::vector<Outcome> stages;
  for (const auto& [name, scalars] : member(json, "results").items()) {
    Outcome& stage = stages.emplace_back(Outcome{name});
    for (const auto& [key, entry] : scalars.items()) {
      const Json &value = member(entry, "value"), &u = member(entry, "u");
      stage.data.facts.push_back({key, value.is_number() ? value.get<double>() : kNaN,
                                  u.is_number() ? u.get<double>() : kNaN, text_of(member(entry, "unit")), "",
                                  value.is_string() ? text_of(value) : ""});
    }
    for (const fs::path& file : files) {
      if (file.extension() != ".csv" || file.stem().stem() != name) continue;
      Table& table = stage.data.tables.emplace_back(read_stored_table(file));
      table.name = file.stem().extension().string().substr(1);
    }
  }
  describe_stages(stages, json, folder);
  return stages;
}

}  // namespace lambert::core
