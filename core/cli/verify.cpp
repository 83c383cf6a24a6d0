#include <fmt/format.h>

#include <lambert/scratch.hpp>

#include "analysis/job.hpp"
#include "analysis/source.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "runtime/guard.hpp"
#include "runtime/terminal.hpp"
#include "store/agreement.hpp"
#include "store/results.hpp"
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

  void results(const std::vector<Outcome>& stored, const std::vector<Outcome>& fresh,
               std::map<std::string, std::string> corrected) {
    std::map<std::string, const Outcome*> unmatched;
    for (const Outcome& stage : stored) unmatched[stage.name] = &stage;
    for (const Outcome& now : fresh) {
      const auto then = unmatched.extract(now.name);
      const std::string difference =
          then ? difference_of(then.mapped()->data, now.data) : "it is not among the stored results";
      if (difference.empty()) {
        add(true, fmt::format("stage '{}' gives the same results again", now.name));
      } else {
        differs(now.name, corrected[now.name], difference,
                then ? difference_beyond_uncertainty(then.mapped()->data, now.data) : difference);
      }
    }
    for (const auto& [name, stage] : unmatched) {
      add(false, fmt::format("stage '{}' is stored, but cannot be computed again{}{}", name,
                             corrected[name].empty() ? "" : "; ", corrected[name]));
    }
  }

  void add(bool passed, const std::string& what, const char* word = "ok") {
    sound = sound && passed;
    checks.push_back({{"ok", passed}, {"what", what}});
    text += fmt::format("{:<7} {}\n", passed ? word : "FAILED", what);
  }

  bool sound = true;
  Json checks = Json::array();
  std::string text;

 private:
  void differs(const std::string& stage, const std::string& correction, const std::string& difference,
               const std::string& beyond) {
    if (correction.empty()) return add(false, fmt::format("stage '{}' differs: {}", stage, difference));
    if (beyond.empty()) {
      return add(
          true,
          fmt::format("stage '{}' agrees within its uncertainty; {}, and {}", stage, correction, difference),
          "changed");
    }
    add(false, fmt::format("stage '{}' differs beyond its uncertainty: {}; {}. Either the stored result was "
                           "wrong, or it has been "
                           "altered: analyse the folder again",
                           stage, beyond, correction));
  }
};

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

void verify_folder(const fs::path& folder, Verification& verification) {
  const bool is_analysis = fs::exists(folder / "analysis.json");
  const Json record = is_analysis ? read_json(folder / "analysis.json") : RunFolder(folder).record();
  const fs::path source = is_analysis ? fs::path(text_of(member(record, "source"))) : folder,
                 method = folder / (is_analysis ? "analysis.yaml" : "experiment.yaml");
  if (!is_analysis && member(record, "status") == "running")
    throw bad_input(folder.string() + " has not ended, so it has no checksum yet");

  std::vector<fs::path> sources{source};
  if (record.contains("joined")) {
    sources.clear();
    for (const Json& input : member(record, "inputs"))
      verification.file(sources.emplace_back(text_of(member(input, "path"))), member(input, "sha256"));
  } else if (record.contains("readings_sha256")) {
    verification.file(RunFolder(source).readings(), member(record, "readings_sha256"));
    if (record.contains("samples_sha256"))
      verification.file(RunFolder(source).samples(), member(record, "samples_sha256"));
  } else {
    for (const Json& input : member(record, "inputs")) verification.file(source, member(input, "sha256"));
  }
  verification.file(method, member(record, is_analysis ? "analysis_sha256" : "experiment_sha256"));
  if (!fs::exists(folder / "results.json")) {
    if (is_analysis || member(record, "status") == "complete")
      verification.add(false, (folder / "results.json").string() + " is missing");
  } else if (fs::exists(source)) {
    if (member(read_json(folder / "results.json"), "results").empty()) return;
    const Scratch scratch;
    try {
      AnalysisJob job(sources, method, {}, /*needs_a_result=*/false);
      save_results(std::exchange(job.results, {}), scratch.path);
      job.source = {};
      verification.results(load_results(folder), load_results(scratch.path), corrections(job, record));
    } catch (const Error& e) {
      if (e.status() == LAMBERT_CANCELLED) throw;
      verification.add(false, fmt::format("the results cannot be computed again: {}", e.what()));
    }
  }
}

void verify_campaign(const fs::path& folder, Verification& verification) {
  const Json campaign = read_json(folder / "campaign.json");
  for (const Json& entry : member(campaign, "instruments")) {
    const RunFolder run(folder / file_name_from(text_of(member(entry, "folder"))));
    if (fs::exists(run.record_file())) {
      verify_folder(run.path, verification);
    } else {
      verification.add(false, run.record_file().string() + " is missing");
    }
  }
}

}  // namespace

int verify_command(const Options& options) {
  return run_watched([&] {
    Verification verification;
    if (fs::exists(options.input / "campaign.json")) {
      verify_campaign(options.input, verification);
    } else {
      verify_folder(options.input, verification);
    }
    print(options.output == Output::json ? dump({{"ok", verification.sound}, {"checks", verification.checks}})
                                         : terminal::harmless(verification.text));
    return verification.sound ? 0 : 2;
  });
}

}  // namespace lambert::core
