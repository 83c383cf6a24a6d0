// run, check and resume.
#include <fmt/format.h>

#include "analysis/issuing.hpp"
#include "analysis/source.hpp"
#include "cli/delivery.hpp"
#include "cli/resuming.hpp"
#include "cli/runs.hpp"
#include "engine/campaign.hpp"
#include "engine/rehearsal.hpp"
#include "engine/scan_reader.hpp"
#include "engine/slips.hpp"
#include "report/readings_plot.hpp"
#include "runtime/guard.hpp"
#include "runtime/log.hpp"
#include "store/json.hpp"
#include "store/results.hpp"
#include "store/seal.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

// The logo is where the experiment now says, which after a resume is the folder's own copy.
void locate_logo(const Value& header, Json& record) {
  const Value* certificate = header.find("certificate");
  const Value* logo = certificate != nullptr ? certificate->find("logo") : nullptr;
  if (logo == nullptr) return;
  record["certificate"]["logo"] = logo->text;
  if (!record.contains("certificates")) return;
  for (Json& own : record["certificates"]) own["logo"] = logo->text;
}

int analyse_and_deliver(Experiment& experiment, const RunFolder& folder, Output output) {
  constexpr std::size_t kRowsForAPlot = 1500;
  Outcome source = read_run(folder, experiment.analysis.empty() ? kRowsForAPlot : 0);
  Json record = folder.record();
  const Json before = record;
  std::ranges::move(contradictions_in(record), std::back_inserter(source.warnings));
  const Results results = experiment.analysis.run(source, record);
  add_readings_plots(source, record);
  if (results.is_judged()) record["accepted"] = !results.rejected;
  // A run that an earlier Lambert began is analysed by this one's methods.
  for (const Pipeline::Method& method : experiment.analysis.methods())
    record["plugins"][method.plugin->name] = method.plugin->version;
  record["seal"] = kSealFile;
  save_results(results, folder.path);
  if (record != before) folder.save(record);
  locate_logo(experiment.header, record);
  return present(results, source, record, folder.path, output);
}

int analyse(Experiment& experiment, const RunFolder& folder, Output output) {
  experiment.services.clock = Clock();  // stages that wait do so in real time
  const int status = run_watched([&] { return analyse_and_deliver(experiment, folder, output); });
  if (status == 3) {
    log::notice("The measurement is complete and kept. To write what is missing: lambert resume " +
                folder.path.string());
  } else if (status != 0 && status != 4) {
    log::notice(
        fmt::format("The measurement is complete and kept. To analyse it: lambert analyze {} --with FILE",
                    folder.path.string()));
  }
  log::close_file();
  if (status == 0 || status == 4) folder.seal();
  return status;
}

// Whatever stops a sitting from starting, the status must not stay `running`.
int measure_or_fail(Experiment& experiment, const RunFolder& folder, const SittingOptions& options) {
  try {
    return measure(experiment, folder, options);
  } catch (const std::exception& e) {
    log::close_file();
    Json record = folder.record();
    if (record["status"] == "running") folder.conclude(record, "failed", e.what());
    throw;
  }
}

int finish(Experiment& experiment, const RunFolder& folder, const Options& options) {
  const int status = measure_or_fail(experiment, folder, options.sitting);
  if (status == 0) return analyse(experiment, folder, options.output);
  log::notice(fmt::format("The readings so far are kept. To finish the run: lambert resume {}",
                          folder.path.string()));
  log::close_file();
  report_errors([&] { return folder.seal(), 0; });
  return status;
}

// A run that has all its results and its report. One that was cut off while it wrote them has no seal yet.
bool is_delivered(const RunFolder& folder, const Json& record) {
  return member(record, "status") == "complete" && fs::exists(folder.path / "report.html") &&
         (!record.contains("seal") || fs::exists(folder.path / kSealFile)) && has_all_results(folder.path);
}

std::string describe(const Estimate& estimate, bool simulated) {
  return fmt::format("{}{} point{}, about {}{}{}", estimate.adaptive ? "at most " : "", estimate.points,
                     estimate.points == 1 ? "" : "s", duration_text(estimate.duration_s),
                     simulated ? " of simulated bench time" : "",
                     estimate.open_ended ? ", and as much longer as its readings take to become stable" : "");
}

// No analysis can tell these from the readings, so the run's record keeps them for the results.
std::vector<std::string> doubts_about_plan(const Experiment& experiment) {
  std::vector<std::string> warnings = find_slips(experiment.plan);
  const std::vector<std::string> lights = experiment.bench.names_with(LAMBERT_ROLE_LIGHT);
  if (!lights.empty() && !experiment.analysis.empty() && !turns_on_a_light(experiment.plan.steps))
    warnings.emplace_back("no step turns a light on; if one should be, add a step such as 'set: {lamp: on}'");
  return warnings;
}

// What would otherwise come to light only with the analysis, after a night of sweeping.
std::vector<std::string> foresee(const Experiment& experiment) {
  std::vector<std::string> warnings = doubts_about_plan(experiment);
  for (const std::string& sentence : chosen_speeds(experiment.plan)) log::notice(sentence);
  std::ranges::move(rehearse(experiment), std::back_inserter(warnings));
  std::ranges::move(particulars_to_mend(experiment.header), std::back_inserter(warnings));
  if (experiment.header.find("certificate") != nullptr && experiment.analysis.empty())
    warnings.emplace_back("there is no analysis, so there will be no result and no certificate");
  return warnings;
}

}  // namespace

int check_command(const Options& options) {
  return run_watched([&] {
    const Plan nothing;
    Estimate total(nothing);
    bool simulated = true;
    std::set<std::string> said;
    const auto add = [&](const Experiment& experiment) {
      for (const std::string& warning : foresee(experiment)) {
        if (said.insert(warning).second) log::warning(warning);
      }
      const Estimate estimate = Estimate::of_whole(experiment.plan);
      total.points += estimate.points;
      total.duration_s += estimate.duration_s;
      total.adaptive = total.adaptive || estimate.adaptive;
      total.open_ended = total.open_ended || estimate.open_ended;
      simulated = simulated && experiment.bench.all_simulated();
    };
    if (is_campaign_file(options.input)) {
      const Campaign campaign(options.input, options.overrides);
      for (std::size_t index = 0; index < campaign.size(); ++index) add(*campaign.experiment(index));
    } else {
      add(Experiment(options.input, options.overrides));
    }
    Json answer{{"points", total.points}, {"duration_s", total.duration_s}};
    if (!said.empty()) answer["warnings"] = said;
    print(options.output == Output::json
              ? dump(answer)
              : fmt::format("{} is sound: {}\n", options.input.string(), describe(total, simulated)));
    return 0;
  });
}

int run_command(const Options& options) {
  if (is_campaign_file(options.input)) return run_campaign(options);
  Experiment experiment(options.input, options.overrides);
  const Value* serial = experiment.header.at("instrument").find("serial");
  const std::string stem = experiment.name + (serial != nullptr ? "-" + serial->text : "");
  return run_experiment(experiment, output_folder(options, stem), options);
}

int resume_command(const Options& options) {
  json_answer::name_folder(options.input);
  return fs::exists(options.input / "campaign.json") ? resume_campaign(options.input, options)
                                                     : resume_run(options.input, options);
}

int run_experiment(Experiment& experiment, const fs::path& path, const Options& options) {
  for (const std::string& warning : foresee(experiment)) log::warning(warning);
  RunFolder folder(path);
  catch_signals();
  begin_run(experiment, folder, doubts_about_plan(experiment));
  warn_of_numbers_in_use(folder.path, folder.record());
  log::notice(fmt::format("Running {} into {}", experiment.name, folder.path.string()));
  return finish(experiment, folder, options);
}

int resume_run(const fs::path& path, const Options& options) {
  RunFolder folder(path);
  folder.record();  // the lock would leave a file in a folder that is not a run's
  folder.lock();
  Json record = folder.record();
  const bool checked = require_unaltered(folder, record);
  if (is_delivered(folder, record)) {
    log::notice(fmt::format("{} is already complete", folder.path.string()));
    if (options.output == Output::json) print(dump(read_json(folder.path / "results.json")));
    return member(record, "accepted") == false ? 4 : 0;
  }
  require_only_devices(options.overrides);
  Experiment experiment(folder.experiment(), options.overrides);
  fs::remove(folder.path / kSealFile);
  if (member(record, "status") == "complete") return analyse(experiment, folder, options.output);

  catch_signals();
  for (const std::string& warning : particulars_to_mend(experiment.header)) log::warning(warning);
  Json sitting = describe_sitting(folder, record, experiment, options.overrides);
  const bool has_rows = fs::file_size(folder.readings()) > 1 << 20 ||
                        std::ranges::count(read_bytes(folder.readings()), '\n') > 1;
  sitting["checked"] = checked || !has_rows;
  for (const Json& change : sitting["affecting"])
    log::warning(text_of(change) + "; the results will say so, since it can affect them");
  record["resumed"].push_back(sitting);
  record["status"] = "running";
  record["simulated"] = member(record, "simulated") == true || experiment.bench.any_simulated();
  for (const char* key : {"finished", "reason", "readings_sha256", "files_sha256", "left_unsafe"})
    record.erase(key);
  folder.save(record);
  log::notice(fmt::format("Resuming {}", folder.path.string()));
  return finish(experiment, folder, options);
}

}  // namespace lambert::core
