#include "analysis/stored_calibration.hpp"

#include <fmt/format.h>

#include "analysis/job.hpp"
#include "store/provenance.hpp"
#include "store/records.hpp"
#include "store/results.hpp"
#include "store/seal.hpp"

namespace lambert::core {
namespace {

std::unique_ptr<AnalysisJob> analyse_file(const fs::path& file, const Node& stages) {
  try {
    return std::make_unique<AnalysisJob>(file, "", Overrides{.assignments = {{{"analysis"}, stages}}});
  } catch (const Error& e) {
    if (!contains(e.what(), "--set input.")) throw;  // here, `input` is the station file's
    throw bad_input(
        fmt::format("{}. Give that setting to lambert analyze, and its folder as --calibration", e.what()));
  }
}

// Of several, the first that is not a pass.
Json verdict_in(const Data& data) {
  Json verdict;
  for (const Fact& fact : data.facts) {
    if (fact.name.ends_with(".verdict") && (verdict.is_null() || verdict == "pass")) verdict = fact.text;
  }
  return verdict;
}

double measured_s(const Json& made) {
  for (const Json* date : {&member(member(made, "instrument"), "measured_on"), &member(made, "started"),
                           &member(made, "measured")}) {
    if (const double time_s = unix_time_of(text_of(*date)); !std::isnan(time_s)) return time_s;
  }
  return kNaN;
}

}  // namespace

StoredCalibration::StoredCalibration(const fs::path& path, Registry& registry) {
  std::vector<fs::path> files{path};
  Json made, definitions, warnings = Json::array();
  if (fs::is_directory(path)) {
    shelve(load_results(path), "", data);
    files = {path / "results.json"};
    for (const Table& table : data.tables) files.push_back(path / "results" / (table.name + ".csv"));
    const Json results = read_json(files[0]);
    for (const Json& warning : member(results, "warnings")) warnings.push_back(warning);
    if (!results_are_as_sealed(path)) warnings.push_back(kResultsAltered);
    definitions = member(results, "definitions");
    if (stands_alone(whole_folder(path))) made = record_in(path);
  } else {
    const std::unique_ptr<AnalysisJob> job = analyse_file(path, registry.default_for("calibration_file"));
    shelve(job->results.stages, "", data);
    warnings = job->results.warnings;
    definitions = member(results_to_json(job->results), "definitions");
    made = job->record;
  }
  if (member(made, "simulated") == true) warnings.push_back("the calibration rests on simulated data");
  record = {{"path", fs::absolute(path).string()},
            {"files", checksums(files)},
            {"instrument", member(made, "instrument")},
            {"definitions", definitions},
            {"verdict", member(made, "accepted") == false ? Json("fail") : verdict_in(data)},
            {"warnings", warnings}};
  data.facts.push_back({.name = "path", .text = path.string()});
  data.facts.push_back({.name = "serial", .text = text_of(member(member(made, "instrument"), "serial"))});
  data.facts.push_back({"measured_s", measured_s(made)});
}

std::vector<std::string> StoredCalibration::warnings() const {
  const std::string name = data.find_fact("path")->text, verdict = text_of(record["verdict"]);
  std::vector<std::string> all;
  if (!verdict.empty() && verdict != "pass")
    all.push_back(fmt::format("{}: this calibration's verdict is '{}'", name, verdict));
  for (const Json& warning : record["warnings"]) all.push_back(fmt::format("{}: {}", name, text_of(warning)));
  return all;
}

}  // namespace lambert::core
