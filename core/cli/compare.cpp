#include <fmt/chrono.h>
#include <fmt/format.h>

#include "analysis/job.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "report/particulars.hpp"
#include "runtime/guard.hpp"
#include "store/provenance.hpp"
#include "store/results.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

struct Compared {
  fs::path folder;
  Json record;
  std::vector<Outcome> stages;
};

// A campaign stands for its finished runs.
std::vector<fs::path> folders_of(const std::vector<fs::path>& inputs, std::vector<std::string>& warnings) {
  std::vector<fs::path> folders;
  for (const fs::path& input : inputs) {
    if (!fs::is_directory(input))
      throw bad_input(input.string() + " is not a folder; analyse a file first, and compare the analysis");
    if (!fs::exists(input / "campaign.json")) {
      folders.push_back(input);
      continue;
    }
    const Json campaign = read_json(input / "campaign.json");
    for (const Json& entry : member(campaign, "instruments")) {
      const fs::path run = input / file_name_from(text_of(member(entry, "folder")));
      fs::exists(run / "results.json")
          ? folders.push_back(run)
          : warnings.push_back(run.filename().string() + " is not finished, and is left out");
    }
  }
  if (folders.empty()) throw bad_input("there is no finished calibration to compare");
  return folders;
}

Json record_in(const fs::path& folder) {
  return fs::exists(folder / "analysis.json") ? read_json(folder / "analysis.json")
                                              : RunFolder(folder).record();
}

double time_of(const Json& record) {
  for (const Json* when : {&member(member(record, "instrument"), "measured_on"), &member(record, "started"),
                           &member(record, "measured")}) {
    if (!when->is_null()) return unix_time_of(text_of(*when));
  }
  return kNaN;
}

Outcome source_of(const std::vector<Compared>& all) {
  Outcome source;
  Table members{"members"};
  auto &labels = members.add_texts("label"), &serials = members.add_texts("serial"),
       &models = members.add_texts("model");
  auto& times = members.add_numbers("time_s");
  for (const Compared& one : all) {
    shelve(one.stages, fmt::format("m{}.", serials.size()), source.data);
    serials.push_back(text_of(member(member(one.record, "instrument"), "serial")));
    models.push_back(text_of(member(member(one.record, "instrument"), "model")));
    times.push_back(time_of(one.record));
  }
  // Calibrations of one serial number are told apart by their days, or failing that by their folders.
  std::vector<std::string> dated(all.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (std::isfinite(times[i]))
      dated[i] = fmt::format("{} ({:%Y-%m-%d})", serials[i], fmt::gmtime(static_cast<std::time_t>(times[i])));
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::string place = fs::weakly_canonical(all[i].folder).filename().string();
    std::string label = serials[i].empty() ? place : serials[i];
    if (!serials[i].empty() && std::ranges::count(serials, serials[i]) > 1)
      label = !dated[i].empty() && std::ranges::count(dated, dated[i]) == 1
                  ? dated[i]
                  : fmt::format("{} ({})", label, place);
    labels.push_back(std::ranges::count(labels, label) > 0 ? fmt::format("{} #{}", label, i + 1) : label);
  }
  source.data.tables.push_back(std::move(members));
  return source;
}

}  // namespace

int compare_command(const Options& options) {
  return run_watched([&] {
    Setup setup({}, {});
    Overrides own{.assignments = {{{"analysis", "comparison"}, setup.registry.default_for("compare")}}};
    for (const auto& [key, text] : options.comparison) {
      const Place place{std::make_shared<const Origin>(Origin{"--" + key, {}, false})};
      own.assignments.push_back(
          {{"analysis", "comparison", key}, {.kind = Node::Kind::scalar, .place = place, .text = text}});
    }
    const Document document = load_document("{analysis: {}}", "compare", own, setup.problems);
    const Pipeline pipeline(document.root.find("analysis"), setup.registry, setup.services, setup.binder);
    setup.problems.raise();

    std::vector<std::string> warnings;
    std::vector<Compared> all;
    const std::vector<fs::path> folders = folders_of(options.inputs, warnings);
    claim_empty_folder(options.out);
    Json record{{"lambert", 1},
                {"kind", "comparison"},
                {"name", fmt::format("{} calibrations", folders.size())},
                {"program", program_version()},
                {"members", Json::array()}};
    for (const fs::path& folder : folders) {
      Compared& one = all.emplace_back(Compared{folder, record_in(folder), {}});
      fs::path results = folder;
      if (!options.with.empty() || !options.overrides.sets.empty()) {
        AnalysisJob job(
            fs::exists(folder / "run.json") ? folder : fs::path(text_of(member(one.record, "source"))),
            options.with, options.overrides);
        results = options.out / "analyses" /
                  fmt::format("{:02}-{}", all.size(),
                              file_name_from(fs::weakly_canonical(folder).filename().string()));
        claim_empty_folder(results);
        job.save_record(results);
        deliver(job.results, job.source, job.record, results, Output::none);
      }
      one.stages = load_results(results);
      const Json stored = read_json(results / "results.json");
      for (const Json& warning : member(stored, "warnings"))
        warnings.push_back(fs::weakly_canonical(folder).filename().string() + ": " + text_of(warning));
      if (const Json& day = member(member(one.record, "instrument"), "measured_on");
          !day.is_null() && std::isnan(time_of(one.record))) {
        warnings.push_back(fmt::format(
            "{}: measured_on '{}' is not a date such as 2026-03-01, so it is left out of any drift",
            fs::weakly_canonical(folder).filename().string(), text_of(day)));
      }
      if (member(one.record, "simulated") == true) record["simulated"] = true;
      record["members"].push_back(checksums({fs::absolute(results / "results.json")})[0]);
    }
    const auto title = [](const Compared& one) { return instrument_title(one.record); };
    if (std::ranges::count(all, title(all[0]), title) == std::ssize(all))
      record["name"] =
          fmt::format("{}: {} calibration{}", title(all[0]), all.size(), all.size() == 1 ? "" : "s");
    Outcome source = source_of(all);
    source.warnings = warnings;
    const Results results = pipeline.run(source);
    if (results.stages.empty()) throw no_data(results.first_shortfall);
    replace_file(options.out / "comparison.json", dump(record), Durability::cached);
    return deliver(results, source, record, options.out, options.output);
  });
}

}  // namespace lambert::core
