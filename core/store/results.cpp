#include "store/results.hpp"

#include <fmt/format.h>

#include "store/json.hpp"
#include "store/stored_table.hpp"
#include "text/tables.hpp"

namespace lambert::core {

Json results_to_json(const Results& results) {
  Json json{{"lambert", 1}, {"results", Json::object()}, {"warnings", results.warnings}};
  Json labels = Json::object();
  for (const Outcome& stage : results.stages) {
    Json& scalars = json["results"][stage.name] = Json::object();
    for (const Fact& fact : stage.data.facts) {
      if (fact.text.empty() && !std::isfinite(fact.value)) continue;
      Json& entry = scalars[fact.name];
      entry["value"] = fact.text.empty() ? Json(fact.value) : Json(fact.text);
      if (fact.text.empty() && std::isfinite(fact.u)) entry["u"] = fact.u;
      entry["unit"] = fact.text.empty() ? fact.unit : "";
      if (!fact.label.empty()) labels[stage.name][fact.name] = fact.label;
    }
  }
  json["labels"] = labels;
  return json;
}

void save_results(const Results& results, const fs::path& folder) {
  for (const Outcome& stage : results.stages) {
    fs::create_directories(folder / "results");
    const auto save = [&](const std::string& name, const std::string& bytes) {
      replace_file(folder / "results" / (stage.name + "." + name), bytes, Durability::cached);
    };
    for (const Table& table : stage.data.tables) save(table.name + ".csv", to_csv(table));
    for (const auto& [name, bytes] : stage.files) save(name, bytes);
  }
  replace_file(folder / "results.json", dump(results_to_json(results)), Durability::cached);
}

std::vector<Outcome> load_results(const fs::path& folder) {
  if (!fs::exists(folder / "results.json")) {
    throw bad_input(fmt::format("{} has no results.json: give the folder of a finished run or of an analysis",
                                folder.string()));
  }
  const Json json = read_json(folder / "results.json");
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
  return stages;
}

}  // namespace lambert::core
