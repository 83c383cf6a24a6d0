// A campaign's folder holds campaign.json, each instrument's resolved experiment under plans/, a run folder
// for each, and their comparison.
#include <fcntl.h>
#include <fmt/format.h>

#include "cli/delivery.hpp"
#include "cli/resuming.hpp"
#include "cli/runs.hpp"
#include "engine/campaign.hpp"
#include "engine/campaign_desk.hpp"
#include "report/particulars.hpp"
#include "runtime/guard.hpp"
#include "runtime/log.hpp"
#include "store/json.hpp"
#include "store/provenance.hpp"
#include "store/readings.hpp"
#include "store/records.hpp"
#include "store/seal.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

int take_turn(const fs::path& campaign, const Json& member_record, const Options& options,
              const CampaignDesk& desk, std::size_t done, std::size_t count) {
  const std::string name = file_name_from(text_of(member(member_record, "folder")));
  const RunFolder run(campaign / name);
  const bool begun = fs::exists(run.record_file());
  if (begun && member(run.record(), "status") == "complete") return resume_run(run.path, options);

  Experiment experiment(campaign / "plans" / name / "experiment.yaml", options.overrides);
  // Not skipped by --yes: without it, one instrument would be measured under every serial number.
  const std::string request =
      fmt::format("Mount {} ({} of {})", instrument_title(member_record), done + 1, count);
  experiment.bench.all_simulated() && !options.sitting.remote
      ? log::notice(request + ": skipped, since the bench is simulated")
      : desk.ask(request, done, count);
  if (begun) return resume_run(run.path, options);
  if (fs::exists(run.readings()) && fs::file_size(run.readings()) < 4096 &&
      load_readings(run.readings()).rows() == 0)
    fs::remove_all(run.path);  // cut off while it was being made
  return run_experiment(experiment, run.path, options);
}

// The newest comparison takes the place of an earlier sitting's, which was made from the same folders.
bool compare_members(const fs::path& folder) {
  fs::remove_all(folder / "comparison");
  return report_errors([&] {
           return compare_command(
               {.out = folder / "comparison", .inputs = {folder}, .output = Output::brief});
         }) == 0;
}

void require_unaltered_plans(const fs::path& folder) {
  Checksums plans = read_seal(folder);
  std::erase_if(plans, [](const auto& entry) { return !entry.first.starts_with("plans/"); });
  if (const std::vector<std::string> found = departures(folder, plans); !found.empty())
    throw bad_input(found[0] + " since the campaign began, so it cannot be resumed. Put it back as it was");
}

void save_campaign(const fs::path& folder, const Json& record) {
  try {
    replace_file(folder / "campaign.json", dump(record));
  } catch (const Error&) {
    if (fs::exists(folder / "campaign.json")) mark_as_failed(folder / "campaign.json");
    throw;
  }
}

}  // namespace

int run_campaign(const Options& options) {
  const Campaign campaign(options.input, options.overrides);
  const fs::path folder = output_folder(options, campaign.name);
  claim_empty_folder(folder);
  Json record{{"lambert", 1},         {"name", campaign.name}, {"status", "running"},
              {"started", utc_now()}, {"seal", kSealFile},     {"instruments", Json::array()}};
  for (std::size_t index = 0; index < campaign.size(); ++index) {
    const auto experiment = campaign.experiment(index);
    const Value& instrument = experiment->header.at("instrument");
    const std::string name = file_name_from(fmt::format("{:02}-{}", index + 1, instrument.text_of("serial")));
    const fs::path plan = folder / "plans" / name;
    fs::create_directories(plan);
    replace_file(plan / "experiment.yaml", experiment->save_resolved(plan));
    record["instruments"].push_back({{"folder", name}, {"instrument", to_json(instrument)}});
  }
  seal(folder);
  save_campaign(folder, record);
  Options rest = options;
  rest.overrides = {};
  return resume_campaign(folder, rest);
}

int resume_campaign(const fs::path& folder, const Options& options) {
  const File lock(folder / "plans", O_RDONLY);
  if (!lock.try_lock())
    throw bad_input(fmt::format("{} is still being written by a running Lambert", folder.string()));
  Json record = read_json(folder / "campaign.json");
  if (member(record, "lambert") != 1 || !member(record, "instruments").is_array())
    throw bad_input((folder / "campaign.json").string() + ": this is not a campaign of format 1");
  require_only_devices(options.overrides);
  require_unaltered_plans(folder);
  catch_signals();
  const CampaignDesk desk(folder, options.sitting.remote);
  Options each = options;
  each.output = Output::brief;

  int worst = 0;
  std::size_t turn = 0, complete = 0;
  for (Json& entry : record["instruments"]) {
    const int status = report_errors(
        [&] { return take_turn(folder, entry, each, desk, turn++, record["instruments"].size()); });
    const RunFolder run(folder / file_name_from(text_of(member(entry, "folder"))));
    const Json outcome = fs::exists(run.record_file()) ? run.record() : Json::object();
    entry["exit_status"] = status;
    complete += fs::exists(run.path / "results.json") ? 1 : 0;
    if (status > 128 || worst == 0 || (worst == 4 && status != 0)) worst = status;
    // A failed instrument is no reason to stop; nobody to mount the next, or a bench that is not safe, is.
    if (status > 128 || outcome.empty() || member(outcome, "left_unsafe") == true) break;
  }
  record["status"] =
      complete == record["instruments"].size() ? "complete" : (worst > 128 ? "interrupted" : "failed");
  save_campaign(folder, record);
  if (complete > 0 && stop_signal() == 0) {
    record["compared"] = compare_members(folder);
    save_campaign(folder, record);
  }
  seal(folder);
  log::notice(
      fmt::format("{} of {} instruments are complete.{}", complete, record["instruments"].size(),
                  record["status"] == "complete" ? "" : " To go on: lambert resume " + folder.string()));
  if (options.output == Output::json) print(dump(record));
  return worst;
}

}  // namespace lambert::core
