#include "analysis/job.hpp"

#include <fmt/format.h>

#include "analysis/history.hpp"
#include "analysis/instruments.hpp"
#include "analysis/issuing.hpp"
#include "analysis/joining.hpp"
#include "analysis/source.hpp"
#include "report/readings_plot.hpp"
#include "runtime/log.hpp"
#include "store/provenance.hpp"
#include "store/records.hpp"
#include "store/seal.hpp"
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

// Those of the run and those that are named now; each is a sensor.
std::vector<std::string> keys_of(Setup& setup, const Json& run) {
  std::vector<std::string> keys;
  for (const auto& [key, instrument] : member(run, "instruments").items()) keys.push_back(key);
  for (const std::string& key : instrument_keys(setup.header)) {
    if (std::ranges::count(keys, key) > 0) continue;
    if (run.is_null())
      setup.problems.add(setup.header.at("instruments").place,
                         "'instruments' is for a run; of a file, give 'instrument'");
    keys.push_back(key);
  }
  return keys;
}

// The one instrument that the analysis is of, if there are several and it is not of them all.
std::string chosen_key(const Analysis& analysis, const std::vector<std::string>& keys, const Value& given) {
  const std::vector<std::string> left = analysis.keys();
  if (left.size() == 1 && (keys.size() > 1 || !given.items.empty())) return left[0];
  if (left.empty() || given.items.empty()) return "";
  throw error_at(given.place,
                 fmt::format("the run has several instruments ({}); say which this is with 'sensor' in "
                             "the analysis, or give instruments.{}.serial and the like",
                             fmt::join(left, ", "), left[0]));
}

// What is said of the instruments now stands in place of the run's, which the record keeps beside it.
void name_instruments(const Value& header, const std::string& chosen, Json& record) {
  if (header.find("instruments") != nullptr) {
    record["instruments_as_run"] = member(record, "instruments");
    if (!member(record, "instrument").empty()) record["instrument_as_run"] = Json(record["instrument"]);
    record["instrument"] = Json::object();
    record_instruments(header, record);
  }
  const Json all = member(record, "instruments");
  if (!chosen.empty()) record = record_of(record, chosen);

  const Json as_run = member(record, "instrument");
  Json now = as_run.is_object() ? as_run : Json::object();
  now.update(to_json(header.at("instrument")));
  if (now == as_run) return;
  for (const auto& [key, other] : all.items()) {
    if (key == chosen || !now.contains("serial") || member(other, "serial") != now["serial"]) continue;
    throw error_at(header.at("instrument").place_of("serial"),
                   fmt::format("the run measured serial {} as '{}', but this analysis is of '{}'",
                               text_of(now["serial"]), key, chosen));
  }
  record["instrument_as_run"] = as_run;
  record["instrument"] = now;
}

// The first that a stage names; empty if none does.
std::string sensor_named_in(const Node* analysis) {
  for (const Node& stage : analysis != nullptr ? analysis->items : std::vector<Node>()) {
    if (const Node* sensor = stage.find("sensor"))
      return sensor->items.empty() ? sensor->text : sensor->items[0].text;
  }
  return "";
}

// Under one `instrument`, nothing says whether like sensors are its channels or other instruments.
void warn_of_another_sensor(const Setup& now, const RunFolder& run, const Json& record,
                            std::vector<std::string>& warnings) {
  const std::string serial = text_of(member(member(record, "instrument"), "serial"));
  const std::string sensor = sensor_named_in(now.node("analysis"));
  const Json& sensors = member(record, "sensors");
  if (serial.empty() || record.contains("sensor") || record.contains("instrument_as_run") ||
      !sensors.contains(sensor) || sensors.size() < 2)
    return;
  Problems unheeded;
  const std::string named =
      sensor_named_in(load_document(run.experiment(), {}, unheeded).root.find("analysis"));
  const std::string first = named.empty() ? sensors.begin().key() : named;
  const auto unit_of = [&](const std::string& name) {
    return member(member(record, "units"), text_of(member(sensors, name)));
  };
  if (sensor == first || unit_of(sensor) != unit_of(first)) return;
  warnings.push_back(
      fmt::format("serial {} was given for a run whose first sensor is '{}', but these results are of '{}'; "
                  "if that is another instrument, name it with 'instrument'",
                  serial, first, sensor));
}

void checksum_anew(const RunFolder& run, Json& record) {
  record["readings_sha256"] = sha256_of_file(run.readings());
  for (const auto& [name, checksum] : measured_files(record)) {
    if (member(record, "files_sha256").contains(name))
      record["files_sha256"][name] = fs::exists(run.path / name) ? sha256_of_file(run.path / name) : "";
  }
}

// Changed readings have a warning of their own, from read_run.
void heed_seal(const fs::path& run, const Json& as_run, const Json& record,
               std::vector<std::string>& warnings) {
  const std::string breach = breach_of_seal(run, measured_files(as_run));
  if (breach.empty()) return;
  if (record.contains("certificate")) {
    throw bad_input(
        fmt::format("{}: the run's {}, so no certificate can rest on it. Put it back as it was, or leave out "
                    "'certificate' for a report",
                    run.string(), breach));
  }
  warnings.push_back(fmt::format("the run's {}; see lambert verify", breach));
}

// A verdict goes wherever the figures go.
void recall_verdicts(const fs::path& run, const std::string& key, Results& results) {
  for (Results& own : results.instruments) recall_verdicts(run, own.sensor, own);
  const Json then =
      record_in(!key.empty() && fs::exists(instrument_folder(run, key)) ? instrument_folder(run, key) : run);
  if (member(then, "accepted") != false || results.is_judged()) return;
  results.warnings.push_back(
      fmt::format("the run's own verdict was fail, and this analysis does not judge it; see {}",
                  (run.filename() / "report.html").string()));
}

}  // namespace

AnalysisJob::AnalysisJob(const std::vector<fs::path>& inputs, const fs::path& with,
                         const Overrides& overrides, const Aim& aim)
    : Setup(with, overrides) {
  ask_for_columns(*this);
  const bool is_run =
      inputs.size() == 1 && (is_lamberts_folder(inputs[0]) || fs::exists(RunFolder(inputs[0]).readings()));
  const fs::path run_folder = is_run ? fs::canonical(inputs[0]) : fs::path();
  const Json as_run = is_run ? RunFolder(inputs[0]).record() : Json();
  const std::vector<std::string> keys = keys_of(*this, as_run);
  Analysis analysis(*this, keys);
  check_particulars(*this, as_run.contains("certificate"));
  check_conditions(*this, as_run);
  if (analysis.empty() && problems.count() == 0 && aim.purpose != Purpose::verifying)
    problems.add(document.root.place, "there is no 'analysis:' block with a stage in it");
  problems.raise();

  const std::string chosen =
      aim.only.empty() ? chosen_key(analysis, keys, header.at("instrument")) : aim.only;
  if (!chosen.empty()) analysis.keep_only(chosen);
  is_run ? take_run(inputs[0], chosen, !analysis.empty()) : take_files(inputs);
  if (aim.purpose == Purpose::issuing) record_particulars_anew(*this, run_folder, record, source.warnings);
  const bool altered = as_run.contains("readings_sha256") && measured_files(as_run) != measured_files(record);
  if (altered && aim.purpose == Purpose::issuing && record.contains("certificate"))
    source.warnings.emplace_back("this is no certificate, since the run's files have been changed");
  if (altered || aim.purpose != Purpose::issuing) issue_none(record);
  if (is_run && aim.purpose != Purpose::verifying) heed_seal(run_folder, as_run, record, source.warnings);
  std::ranges::move(contradictions_in(record), std::back_inserter(source.warnings));

  if (const Node* usual = with.empty() ? usual_stages(source.data, overrides, registry) : nullptr) {
    document.root.set("analysis", *usual);
    analysis = Analysis(*this, {});
    problems.raise();
  }
  results = analysis.run(source, record);
  if (results.stages.empty() && !results.has_result() && aim.purpose != Purpose::verifying) {
    for (const Batch::Failure& failure : failures) log::error(failure.why);
    throw no_data(fmt::format("{}{}: {}", inputs[0].string(), inputs.size() > 1 ? " and the others" : "",
                              results.first_shortfall));
  }
  if (is_run) recall_verdicts(run_folder, chosen, results);
  if (results.is_judged()) record["accepted"] = !results.rejected;

  record["source"] = fs::weakly_canonical(fs::absolute(inputs[0])).string();
  record["analysed"] = utc_now();
  record["program"] = program_version();
  methods = analysis.methods();
  for (const Pipeline::Method& method : methods)
    record["plugins"][method.plugin->name] = method.plugin->version;
  record["analysis_inputs"] = checksums(input_files());
}

void AnalysisJob::take_run(const fs::path& folder, const std::string& chosen, bool in_full) {
  constexpr std::size_t kAFewRows = 100;
  const RunFolder run(folder);
  source = read_run(run, in_full ? 0 : kAFewRows);
  add_readings_plots(source, run.record());
  record = run.record();
  checksum_anew(run, record);
  record.erase("accepted");
  for (const char* key : {"input", "site", "sensors"}) {
    if (node(key) != nullptr)
      source.warnings.push_back(
          fmt::format("'{}' has no effect: it is for a file, and the input is a run", key));
  }
  name_instruments(header, chosen, record);
  name_instrument(record["instrument"], chosen, source.data);
  if (!record.contains("instruments")) warn_of_another_sensor(*this, run, record, source.warnings);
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
  record["folder"] = fs::canonical(folder).string();
  record["seal"] = kSealFile;
  replace_file(folder / "analysis.json", dump(record), Durability::cached);
}

}  // namespace lambert::core
