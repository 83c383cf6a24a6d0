#include "analysis/job.hpp"

#include <fmt/format.h>

#include "analysis/history.hpp"
#include "analysis/joining.hpp"
#include "analysis/source.hpp"
#include "report/readings_plot.hpp"
#include "runtime/log.hpp"
#include "store/provenance.hpp"
#include "text/words.hpp"

namespace lambert::core {

namespace {

// For a kind of table to which the standard analysis does not apply, unless the user has set stages.
const Node* usual_stages(const Data& source, const Overrides& overrides, Registry& registry) {
  const auto sets_stages = [](const std::string& set) { return set.starts_with("analysis"); };
  if (source.tables.empty() || !overrides.assignments.empty() ||
      std::ranges::any_of(overrides.sets, sets_stages))
    return nullptr;
  return registry.default_for("analysis_of").find(source.tables[0].name);
}

// An instrument that is named now stands in place of the run's, which the record keeps beside it.
void name_instrument(const Value& given, Json& record, Data& source) {
  const Json as_run = member(record, "instrument");
  Json now = as_run.is_object() ? as_run : Json::object();
  now.update(to_json(given));
  if (now == as_run) return;
  record["instrument_as_run"] = as_run;
  record["instrument"] = now;
  add_facts(&given, source);
}

}  // namespace

AnalysisJob::AnalysisJob(const std::vector<fs::path>& inputs, const fs::path& with,
                         const Overrides& overrides, bool needs_a_result)
    : Setup(with, overrides) {
  ask_for_columns(*this);
  std::optional<Pipeline> pipeline(std::in_place, node("analysis"), registry, services, binder);
  if (pipeline->empty() && problems.count() == 0)
    problems.add(document.root.place, "there is no 'analysis:' block with a stage in it");

  problems.raise();
  const bool is_run =
      inputs.size() == 1 && (is_lamberts_folder(inputs[0]) || fs::exists(RunFolder(inputs[0]).readings()));
  is_run ? take_run(inputs[0]) : take_files(inputs);
  if (const Value* certificate = header.find("certificate")) record["certificate"] = to_json(*certificate);

  if (const Node* usual = with.empty() ? usual_stages(source.data, overrides, registry) : nullptr) {
    pipeline.reset();
    pipeline.emplace(&document.root.set("analysis", *usual), registry, services, binder);
    problems.raise();
  }
  results = pipeline->run(source);
  if (results.stages.empty() && needs_a_result) {
    for (const Batch::Failure& failure : failures) log::error(failure.why);
    throw no_data(fmt::format("{}{}: {}", inputs[0].string(), inputs.size() > 1 ? " and the others" : "",
                              results.first_shortfall));
  }

  record["source"] = fs::absolute(inputs[0]).string();
  record["analysed"] = utc_now();
  record["program"] = program_version();
  methods = pipeline->methods();
  for (const Pipeline::Method& method : methods)
    record["plugins"][method.plugin->name] = method.plugin->version;
  record["analysis_inputs"] = checksums(input_files());
}

void AnalysisJob::take_run(const fs::path& folder) {
  const RunFolder run(folder);
  source = read_run(run);
  add_readings_plots(source, run.record());
  record = run.record();
  record["readings_sha256"] = sha256_of_file(run.readings());
  record.erase("accepted");
  for (const char* key : {"input", "site", "sensors"}) {
    if (node(key) != nullptr)
      source.warnings.push_back(
          fmt::format("'{}' has no effect: it is for a file, and the input is a run", key));
  }
  name_instrument(header.at("instrument"), record, source.data);
}

void AnalysisJob::take_files(const std::vector<fs::path>& inputs) {
  Batch batch(*this, find_inputs(inputs, input_files()));
  std::vector<fs::path> used{batch.files[0].path};
  if (batch.files.size() == 1) {
    batch.for_each([&](const InputFile& file) { batch.read(file.path, source); });
    batch.require_some();
    add_facts(header.find("site"), source.data);
  } else {
    source = read_joined(batch, header.find("site"), used = {});
  }
  failures = batch.failures();
  if (source.data.tables.empty() && node("input") != nullptr &&
      (batch.files.size() > 1 || source.data.find_fact("rows_left_out") != nullptr))
    throw batch.no_rows();
  add_facts(header.find("instrument"), source.data);
  add_history(header, source.data);

  for (fs::path& file : used) file = fs::absolute(file);
  const std::string first = used[0].filename().string();
  record = {{"lambert", 1},
            {"name", used.size() == 1 ? first : fmt::format("{} and {} more", first, used.size() - 1)},
            {"instrument", Json::object()},
            {"inputs", checksums(used)}};
  if (inputs.size() > 1 || fs::is_directory(inputs[0])) record["joined"] = true;
  for (const Fact& fact : source.data.facts) {
    if (fact.name.starts_with("instrument."))
      record["instrument"][fact.name.substr(std::strlen("instrument."))] = fact.text;
    if (fact.name == "measured") record["measured"] = fact.text;
    if (fact.name == "simulated") record["simulated"] = true;
  }
}

void AnalysisJob::save_record(const fs::path& folder) {
  replace_file(folder / "analysis.yaml", save_resolved(folder), Durability::cached);
  record["analysis_sha256"] = sha256_of_file(folder / "analysis.yaml");
  replace_file(folder / "analysis.json", dump(record), Durability::cached);
}

}  // namespace lambert::core
