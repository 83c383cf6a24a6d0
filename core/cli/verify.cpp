#include <fmt/format.h>

#include <lambert/scratch.hpp>

#include "analysis/job.hpp"
#include "analysis/source.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "runtime/guard.hpp"
#include "runtime/terminal.hpp"
#include "store/results.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

// Another processor or a newer library may change the last digits.
bool agree(double a, double b) {
  return (!std::isfinite(a) && !std::isfinite(b)) ||
         std::abs(a - b) <= 1e-9 * std::max({std::abs(a), std::abs(b), 1e-3});
}

class Verification {
 public:
  void file(const fs::path& path, const Json& checksum) {
    if (!fs::is_regular_file(path)) return add(false, path.string() + " is missing");
    const bool same = checksum == sha256_of_file(path);
    add(same, path.string() + (same ? " matches its checksum" : " has been changed: its checksum differs"));
  }

  void results(const std::vector<Outcome>& stored, const std::vector<Outcome>& fresh) {
    std::map<std::string, const Outcome*> unmatched;
    for (const Outcome& stage : stored) unmatched[stage.name] = &stage;
    for (const Outcome& now : fresh) {
      const auto then = unmatched.extract(now.name);
      const std::string difference =
          then ? difference_of(then.mapped()->data, now.data) : "it is not among the stored results";
      add(difference.empty(),
          fmt::format("stage '{}' {}", now.name,
                      difference.empty() ? "gives the same results again" : "differs: " + difference));
    }
    for (const auto& [name, stage] : unmatched)
      add(false, fmt::format("stage '{}' is stored, but cannot be computed again", name));
  }

  void add(bool passed, const std::string& what) {
    sound = sound && passed;
    checks.push_back({{"ok", passed}, {"what", what}});
    text += fmt::format("{:<7} {}\n", passed ? "ok" : "FAILED", what);
  }

  bool sound = true;
  Json checks = Json::array();
  std::string text;

 private:
  // Both sides have been through the files, so they are in the same form. A later Lambert may add results.
  static std::string difference_of(const Data& then, const Data& now) {
    for (const Fact& old : then.facts) {
      const Fact* fact = now.find_fact(old.name);
      if (fact == nullptr) return fmt::format("'{}' is stored, but is not computed", old.name);
      if (fact->text != old.text || !agree(fact->value, old.value)) {
        return fmt::format("'{}' is stored as {}, and comes out as {}", old.name,
                           old.text.empty() ? to_text(old.value) : old.text,
                           fact->text.empty() ? to_text(fact->value) : fact->text);
      }
      if (!agree(fact->u, old.u))
        return fmt::format("the uncertainty of '{}' is stored as {}, and comes out as {}", old.name, old.u,
                           fact->u);
    }
    for (const Table& old : then.tables) {
      const Table* table = now.find_table(old.name);
      for (const Column& column : old.columns) {
        const Column* other = table != nullptr ? table->find(column.name) : nullptr;
        if (other == nullptr || other->texts != column.texts ||
            !std::ranges::equal(other->numbers, column.numbers, agree))
          return fmt::format("column '{}' of table '{}'", column.name, old.name);
      }
    }
    return "";
  }
};

void verify_folder(const fs::path& folder, Verification& verification) {
  const bool is_analysis = fs::exists(folder / "analysis.json");
  const Json record = is_analysis ? read_json(folder / "analysis.json") : RunFolder(folder).record();
  const fs::path source = is_analysis ? fs::path(text_of(member(record, "source"))) : folder,
                 method = folder / (is_analysis ? "analysis.yaml" : "experiment.yaml");
  if (!is_analysis && member(record, "status") == "running")
    throw bad_input(folder.string() + " has not ended, so it has no checksum yet");

  if (record.contains("readings_sha256")) {
    verification.file(RunFolder(source).readings(), member(record, "readings_sha256"));
  } else {
    for (const Json& input : member(record, "inputs")) verification.file(source, member(input, "sha256"));
  }
  verification.file(method, member(record, is_analysis ? "analysis_sha256" : "experiment_sha256"));
  if (!fs::exists(folder / "results.json")) {
    if (is_analysis || member(record, "status") == "complete")
      verification.add(false, (folder / "results.json").string() + " is missing");
  } else if (fs::exists(source)) {
    const std::vector<Outcome> stored = load_results(folder);
    const Scratch scratch;
    try {
      save_results(stored.empty() ? Results() : AnalysisJob(source, method, {}).results, scratch.path);
      verification.results(stored, load_results(scratch.path));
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
