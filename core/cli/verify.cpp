#include <fmt/format.h>

#include <lambert/scratch.hpp>

#include "analysis/job.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "runtime/guard.hpp"
#include "runtime/terminal.hpp"
#include "store/agreement.hpp"
#include "store/provenance.hpp"
#include "store/records.hpp"
#include "store/results.hpp"
#include "store/run_folder.hpp"
#include "store/seal.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

class Verification {
 public:
  void file(const fs::path& path, const Json& checksum) {
    if (!fs::is_regular_file(path)) return add(false, path.string() + " is missing");
    const bool same = checksum == sha256_of_file(path);
    add(same, path.string() + (same ? " matches its checksum" : " has been changed: its checksum differs"));
  }

  bool present(const fs::path& path) {
    if (!fs::exists(path)) add(false, path.string() + " is missing");
    return fs::exists(path);
  }

  // Whatever cannot be read is a finding, and the other checks go on.
  template <class Check>
  void attempt(const std::string& failing, Check check) {
    try {
      check();
    } catch (const Error& e) {
      if (e.status() == LAMBERT_CANCELLED) throw;
      add(false, failing + e.what());
    }
  }

  void add(bool passed, const std::string& what, const char* word = "ok") {
    if (!passed && contains(text, " " + what + "\n")) return;
    sound = sound && passed;
    checks.push_back({{"ok", passed}, {"what", what}});
    text += fmt::format("{:<7} {}\n", passed ? word : "FAILED", what);
  }

  bool sound = true;
  Json checks = Json::array();
  std::string text;
};

// A file of the user's own may lie beside the others, but not where Lambert would take it for a result.
void verify_seal(const fs::path& folder, bool required, Verification& verification) {
  if (!fs::exists(folder / kSealFile)) {
    if (required) return static_cast<void>(verification.present(folder / kSealFile));
    return verification.add(true, folder.string() + " has no seal, so its report and log cannot be checked",
                            "note");
  }
  const Checksums listed = read_seal(folder);
  std::vector<std::string> found = departures(folder, listed);
  for (const std::string& name : files_in(folder)) {
    if (listed.contains(name)) continue;
    const bool counts = is_derived(name) || name.starts_with("inputs/") || name.starts_with("plans/") ||
                        name == "run.log" || name == "run.json" || name == "analysis.json";
    const std::string what = (folder / name).string() + " is not among the files that were sealed";
    counts ? found.push_back(what) : verification.add(true, what, "note");
  }
  for (const std::string& departure : found) verification.add(false, departure);
  if (found.empty())
    verification.add(
        true, fmt::format("the {} files of {} are as they were sealed", listed.size(), folder.string()));
}

// For each stage whose method, or one that it rests on, has another version than the record says: which.
std::map<std::string, std::string> corrections(const AnalysisJob& job, const Json& record) {
  std::map<std::string, std::string> found;
  for (const Pipeline::Method& method : job.methods) {
    const std::string then = text_of(member(member(record, "plugins"), method.plugin->name));
    for (const std::string& needed : method.needs) {
      if (found.contains(needed)) found[method.stage] = found.at(needed);
    }
    if (!then.empty() && then != method.plugin->version) {
      found[method.stage] = fmt::format("the method {} has been corrected from version {} to {}",
                                        method.plugin->name, then, method.plugin->version);
    }
  }
  return found;
}

// Sets stored results beside those that come out now. This does not rest on any checksum.
class Recomputation {
 public:
  Recomputation(const AnalysisJob& job, const Json& record, Verification& verification)
      : corrected_(corrections(job, record)),
        same_program_(record.contains("seal") && member(record, "program") == program_version()),
        verification_(verification) {}

  void compare(const Results& fresh, const fs::path& folder) {
    for (const Results& own : fresh.instruments) compare(own, instrument_folder(folder, own.sensor));
    if (!verification_.present(folder / "results.json")) return;
    verification_.present(folder / "report.html");
    of_ = fresh.sensor.empty() ? "" : " of " + fresh.sensor;
    if (!fresh.instruments.empty()) return;
    const Scratch scratch;
    save_results(fresh, scratch.path);
    compare_stages(load_results(folder), load_results(scratch.path));
    compare_warnings(fresh, member(read_json(folder / "results.json"), "warnings"));
  }

 private:
  void compare_stages(const std::vector<Outcome>& stored, const std::vector<Outcome>& fresh) {
    for (const Outcome& now : fresh) {
      const auto then = std::ranges::find(stored, now.name, &Outcome::name);
      if (then != stored.end()) compare_stage(*then, now);
      if (then == stored.end())
        differs(now.name, "it is not among the stored results", "it is not among the stored results");
    }
    for (const Outcome& then : stored) {
      if (std::ranges::count(fresh, then.name, &Outcome::name) > 0) continue;
      verification_.add(
          false, fmt::format("stage '{}'{} is stored, but cannot be computed again{}{}", then.name, of_,
                             corrected_[then.name].empty() ? "" : "; ", corrected_[then.name]));
    }
  }

  void compare_stage(const Outcome& then, const Outcome& now) {
    const bool exact = same_program_ && corrected_[now.name].empty();
    if (const std::string loss = loss_of(then.data, now.data, exact); !loss.empty())
      return verification_.add(false, fmt::format("stage '{}'{} has lost {}", now.name, of_, loss));
    const std::string difference = difference_of(then.data, now.data);
    if (!difference.empty())
      return differs(now.name, difference, difference_beyond_uncertainty(then.data, now.data));
    verification_.add(true, fmt::format("stage '{}'{} gives the same results again", now.name, of_));
  }

  // Another version may put it in other words, but a stage that fails a limit has always said so.
  void compare_warnings(const Results& fresh, const Json& stored) {
    for (const Outcome& stage : fresh.stages) {
      const bool exact = same_program_ && corrected_[stage.name].empty();
      for (const std::string& warning : stage.warnings) {
        const std::string start = stage.name + ": ";
        const auto is_it = [&](const Json& one) {
          return exact ? text_of(one) == start + warning : text_of(one).starts_with(start);
        };
        if ((exact || stage.rejected) && std::none_of(stored.begin(), stored.end(), is_it))
          verification_.add(false,
                            fmt::format("stage '{}'{} has lost the warning '{}'", stage.name, of_, warning));
      }
    }
  }

  void differs(const std::string& name, const std::string& difference, const std::string& beyond) {
    const std::string stage = fmt::format("stage '{}'{}", name, of_);
    const std::string& correction = corrected_[name];
    if (correction.empty()) return verification_.add(false, fmt::format("{} differs: {}", stage, difference));
    if (beyond.empty()) {
      return verification_.add(
          true, fmt::format("{} agrees within its uncertainty; {}, and {}", stage, correction, difference),
          "changed");
    }
    verification_.add(false,
                      fmt::format("{} differs beyond its uncertainty: {}; {}. Either the stored result was "
                                  "wrong, or it has been altered: analyse the folder again",
                                  stage, beyond, correction));
  }

  std::map<std::string, std::string> corrected_;
  bool same_program_;
  Verification& verification_;
  std::string of_;
};

// Returns what was analysed.
std::vector<fs::path> verify_sources(const fs::path& folder, const Json& record, Verification& verification) {
  std::vector<fs::path> sources = sources_of(folder, record);
  if (record.contains("readings_sha256")) {
    for (const auto& [name, checksum] : measured_files(record))
      verification.file(sources[0] / name, checksum);
    if (record.contains("source")) {
      verification.attempt("", [&] {
        if (const std::string breach = breach_of_seal(sources[0]); !breach.empty())
          verification.add(false, fmt::format("it rests on {}, whose {}", sources[0].string(), breach));
      });
    }
    return sources;
  }
  if (!record.contains("source"))
    throw bad_input(folder.string() + " has not ended, so it has no checksum yet");
  std::size_t index = 0;
  for (const Json& input : member(record, "inputs"))
    verification.file(sources[index++ % sources.size()], member(input, "sha256"));
  return sources;
}

void verify_results(const fs::path& folder, Verification& verification) {
  const Json record = record_in(folder);
  const bool is_analysis = fs::exists(folder / "analysis.json");
  const bool has_results = is_analysis || member(record, "status") == "complete";
  const fs::path method = folder / (is_analysis ? "analysis.yaml" : "experiment.yaml");
  const std::vector<fs::path> sources = verify_sources(folder, record, verification);
  verification.file(method, member(record, is_analysis ? "analysis_sha256" : "experiment_sha256"));
  verification.attempt("",
                       [&] { verify_seal(folder, has_results && record.contains("seal"), verification); });
  if (!has_results || !verification.present(folder / "results.json") || sources.empty() ||
      !fs::exists(sources[0]))
    return;
  verification.attempt("the results cannot be computed again: ", [&] {
    AnalysisJob job(sources, method, {},
                    {.purpose = AnalysisJob::Purpose::verifying, .only = text_of(member(record, "sensor"))});
    job.source = {};
    Recomputation(job, record, verification).compare(job.results, folder);
  });
}

void verify_folder(const fs::path& folder, Verification& verification);

void verify_campaign(const fs::path& folder, Verification& verification) {
  const Json campaign = read_json(folder / "campaign.json");
  for (const Json& entry : member(campaign, "instruments")) {
    const RunFolder run(folder / file_name_from(text_of(member(entry, "folder"))));
    if (verification.present(run.record_file()))
      verification.attempt("", [&] { verify_folder(run.path, verification); });
  }
  verify_seal(folder, campaign.contains("seal"), verification);
  if (member(campaign, "compared") == true ? verification.present(folder / "comparison/comparison.json")
                                           : fs::exists(folder / "comparison/comparison.json"))
    verify_folder(folder / "comparison", verification);
}

void verify_comparison(const fs::path& folder, Verification& verification) {
  const Json record = read_json(folder / "comparison.json");
  verify_seal(folder, record.contains("seal"), verification);
  for (const Json& compared : member(record, "members")) {
    const fs::path results = find_source(folder, record, text_of(member(compared, "path")));
    if (record.contains("folder") || fs::exists(results))
      verification.file(results, member(compared, "sha256"));
  }
  std::error_code none;
  for (const auto& entry : fs::directory_iterator(folder / "analyses", none))
    verify_folder(entry.path(), verification);
}

void verify_folder(const fs::path& folder, Verification& verification) {
  if (fs::exists(folder / "campaign.json")) return verify_campaign(folder, verification);
  if (fs::exists(folder / "comparison.json")) return verify_comparison(folder, verification);
  verify_results(whole_folder(folder), verification);
}

}  // namespace

int verify_command(const Options& options) {
  return run_watched([&] {
    Verification verification;
    if (fs::exists(options.input / kSealFile)) {
      verification.attempt("", [&] { verify_folder(options.input, verification); });
    } else {
      verify_folder(options.input, verification);
    }
    print(options.output == Output::json ? dump({{"ok", verification.sound}, {"checks", verification.checks}})
                                         : terminal::harmless(verification.text));
    return verification.sound ? 0 : 2;
  });
}

}  // namespace lambert::core
