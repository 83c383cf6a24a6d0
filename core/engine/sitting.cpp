#include "engine/sitting.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>

#include "analysis/issuing.hpp"
#include "engine/catch_up.hpp"
#include "engine/rescue.hpp"
#include "engine/spectral_sensor.hpp"
#include "runtime/guard.hpp"
#include "runtime/log.hpp"
#include "runtime/witness.hpp"
#include "store/json.hpp"
#include "store/provenance.hpp"
#include "store/seal.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

constexpr double kKeepTrying_s = 10;

void note_devices(const Bench& bench, Json& record) {
  for (const auto& device : bench.devices()) {
    Json& entry = record["devices"][device->name];
    entry["driver"] = device->plugin->name;
    entry.update(facts_to_json(device->instance->facts));
  }
}

// Measures, and leaves the bench safe whatever happens.
void work(Experiment& experiment, const RunFolder& folder, const SittingOptions& options,
          const ReadingsState& stored, Json& record) {
  const AppendWitness::Scope witnessed(folder.path);
  Services& services = experiment.services;
  Bench& bench = experiment.bench;
  const fs::path traffic = options.record ? folder.path / "traffic" : fs::path();
  if (options.record) {
    fs::create_directories(traffic);
    services.clock.make_stepwise();
  }
  services.person.listen(folder.commands());
  services.person.remote = options.remote;

  const bool resumed = stored.rows > 0;
  const double since_start_s = services.clock.is_virtual() ? 0 : seconds_since(text_of(record["started"]));
  LiveFile live(folder.live(), experiment.plan,
                bench);  // outlives the runner, so that stopping never waits for it
  const RunnerOptions runner_options{
      .skip_prompts = options.yes || (bench.all_simulated() && !options.remote),
      .first_time_s = resumed ? std::max(stored.last_time_s, since_start_s) : 0,
      .segment = resumed ? stored.last_segment + 1 : 0,
      .live = &live,
      .samples_file = folder.samples()};
  ReadingsWriter writer(folder.readings(), columns_of(experiment.plan), stored.rows);
  std::exception_ptr error;
  try {
    Runner runner(experiment.plan, bench, services, writer, runner_options);
    const Services::InCareOf care(runner, services);
    services.clock.restart();
    bench.open(traffic);
    for (const PlanSpectrometer& spectrometer : experiment.plan.spectrometers)
      spectrometer.sensor->begin_sitting(folder.path, stored.rows);
    if (!bench.all_simulated()) {  // so that the identities outlive a crash
      note_devices(bench, record);
      folder.save(record);
    }
    runner.start();
    CatchUp catch_up(experiment.plan, runner, folder.readings(), stored.planned_rows);
    walk(experiment.plan, resumed ? static_cast<Visitor&>(catch_up) : runner);
    catch_up.finish();
    runner.finish();
  } catch (...) {
    error = std::current_exception();
  }
  bench.shut_down();
  note_devices(bench, record);
  record["duration_s"] = runner_options.first_time_s + services.clock.now_s();
  if (error) std::rethrow_exception(error);
  for (const PlanSpectrometer& spectrometer : experiment.plan.spectrometers)
    spectrometer.sensor->finish_sitting();
  writer.finish();
}

bool rescue_and_tell(Bench& bench, const std::string& suspect) {
  const bool safe = rescue(bench, {.suspect = suspect, .keep_trying_s = kKeepTrying_s});
  if (safe) {
    log::notice("The bench is safe: motors stopped, lights off.");
  } else {
    log::error(
        "THE BENCH MAY NOT BE SAFE: a motor may be running or the lamp on. Cut the power, or mend the link "
        "and run lambert safe.");
  }
  return safe;
}

int work_and_conclude(Experiment& experiment, const RunFolder& folder, const SittingOptions& options,
                      const ReadingsState& stored) {
  const pid_t guard = getppid();
  Json record = folder.record();
  std::string reason;
  const int status = report_errors([&] {
    try {
      work(experiment, folder, options, stored, record);
      return 0;
    } catch (const std::exception& e) {
      const auto* known = dynamic_cast<const Error*>(&e);
      const bool stopped = known != nullptr && known->status() == LAMBERT_CANCELLED;
      reason = e.what();
      if (!stopped) throw;
      if (stop_signal() != 0)
        reason = getppid() != guard ? "the guarding process was killed"
                                    : fmt::format("stopped ({})", strsignal(stop_signal()));
      throw Error(LAMBERT_CANCELLED, reason);
    }
  });
  if (experiment.bench.left_unsafe() && getppid() != guard) rescue_and_tell(experiment.bench, "");
  folder.conclude(record, status == 0 ? "complete" : (status > 128 ? "interrupted" : "failed"), reason);
  return status;
}

}  // namespace

void begin_run(const Experiment& experiment, RunFolder& folder,
               const std::vector<std::string>& plan_warnings) {
  claim_empty_folder(folder.path);
  folder.lock();
  const Columns columns = columns_of(experiment.plan);
  File(folder.readings(), O_WRONLY | O_APPEND).write(fmt::format("{}\n", fmt::join(columns.header(), ",")));
  replace_file(folder.experiment(), experiment.save_resolved(folder.path));

  Json record{{"lambert", RunFolder::kFormat},
              {"status", "running"},
              {"name", experiment.name},
              {"started", utc_now()}};
  record["seal"] = kSealFile;
  record_particulars(experiment.header, record);
  record["simulated"] = experiment.bench.any_simulated();
  if (!plan_warnings.empty()) record["plan_warnings"] = plan_warnings;
  describe_columns(experiment.plan, record);
  note_devices(experiment.bench, record);
  record["program"] = program_version();
  for (const auto& device : experiment.bench.devices())
    record["plugins"][device->plugin->name] = device->plugin->version;
  for (const Pipeline::Method& method : experiment.analysis.methods())
    record["plugins"][method.plugin->name] = method.plugin->version;
  record["inputs"] = checksums(experiment.input_files());
  record["experiment_sha256"] = sha256_of_file(folder.experiment());
  folder.save(record);
}

int measure(Experiment& experiment, const RunFolder& folder, const SittingOptions& options) {
  log::to_file(folder.log());
  const ReadingsState stored = repair_readings(folder.readings(), columns_of(experiment.plan));
  Bench& bench = experiment.bench;
  if (bench.all_simulated() && experiment.header.text_of("clock") == "auto") {
    experiment.services.clock.make_virtual(options.speed);
  } else if (std::isfinite(options.speed)) {
    log::warning(fmt::format("--speed has no effect: this run keeps real time, since {}",
                             bench.all_simulated() ? "it says 'clock: real'" : "its bench has real devices"));
  }
  replace_file(folder.process(), std::to_string(getpid()), Durability::cached);
  // Room that is given back at the end, so that run.json can be written although the disk is full.
  replace_file(folder.path / ".reserve", std::string(fs::file_size(folder.record_file()) + 8192, ' '),
               Durability::cached);
  log::info(fmt::format("{} {} {}, on {} time", program_version(), stored.rows > 0 ? "resumes" : "starts",
                        experiment.name, experiment.services.clock.is_virtual() ? "virtual" : "real"));

  const Ending ending = Child([&] { return work_and_conclude(experiment, folder, options, stored); }).wait();
  if (!ending.cause.empty()) {
    const BenchOpen open;  // so that a blocked standard error cannot hold up the rescue
    log::error(ending.cause);
  }
  const bool safe = !ending.left_unsafe || bench.all_simulated() || rescue_and_tell(bench, ending.plugin);
  if (!ending.cause.empty() || !safe) {
    Json record = folder.record();
    if (!safe) record["left_unsafe"] = true;
    if (record["status"] == "running")
      folder.conclude(record, ending.exit_status > 128 ? "interrupted" : "failed", ending.cause);
    if (!safe) folder.save(record);
  }
  return safe || (ending.exit_status != 0 && ending.exit_status < 128) ? ending.exit_status : 3;
}

}  // namespace lambert::core
