#include <fmt/chrono.h>
#include <fmt/format.h>

#include <map>

#include "analysis/job.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "report/particulars.hpp"
#include "runtime/guard.hpp"
#include "store/provenance.hpp"
#include "store/records.hpp"
#include "store/results.hpp"
#include "store/seal.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

struct Compared {
  fs::path folder, results;  // they differ if it was analysed again
  Json record;
  std::vector<Outcome> stages;
  std::string label;
  std::map<std::string, std::string> own_data;  // before it was analysed again

  std::string name() const {
    const fs::path own = fs::weakly_canonical(folder);
    return record.contains("sensor") && whole_folder(own) != own
               ? (whole_folder(own).filename() / own.filename()).string()
               : own.filename().string();
  }
};

// A campaign stands for its finished runs, and a run of several instruments for each of them.
void add_folders(const fs::path& input, std::vector<fs::path>& folders, std::vector<std::string>& warnings) {
  if (!fs::is_directory(input))
    throw bad_input(input.string() + " is not a folder; analyse a file first, and compare the analysis");
  if (fs::exists(input / "campaign.json")) {
    const Json campaign = read_json(input / "campaign.json");
    for (const Json& entry : member(campaign, "instruments")) {
      const fs::path run = input / file_name_from(text_of(member(entry, "folder")));
      has_all_results(run)
          ? folders.push_back(run)
          : warnings.push_back(run.filename().string() + " is not finished, and is left out");
    }
    return;
  }
  const Json results = fs::exists(input / "results.json") ? read_json(input / "results.json") : Json();
  for (const auto& [sensor, own] : member(results, "instruments").items())
    folders.push_back(instrument_folder(input, sensor));
  if (!results.contains("instruments")) folders.push_back(input);
}

// The names of the files of data that its analysis read, by their checksums.
std::map<std::string, std::string> data_read_by(const Json& record) {
  std::map<std::string, std::string> files;
  for (const Json& file : member(record, record.contains("analysis_inputs") ? "analysis_inputs" : "inputs")) {
    const fs::path path = text_of(member(file, "path"));
    if (path.extension() != ".yaml" && path.extension() != ".yml")
      files[text_of(member(file, "sha256"))] = path.filename().string();
  }
  return files;
}

// A lamp's certificate or a spectroradiometer's scans belong to one calibration, and not to its method.
void warn_of_shared_data(const std::vector<Compared>& all, std::vector<std::string>& warnings) {
  std::vector<std::string> names;
  for (const auto& [checksum, name] : data_read_by(all[0].record)) {
    if (std::ranges::any_of(
            all, [&, &sum = checksum](const Compared& one) { return !one.own_data.contains(sum); }))
      names.push_back(name);
  }
  if (names.empty() || std::ranges::count(all, all[0].own_data, &Compared::own_data) == std::ssize(all))
    return;
  warnings.push_back(
      fmt::format("--with gives all the calibrations the same {}, where each had files of its own; a "
                  "difference that lay in those is lost",
                  fmt::join(names, ", ")));
}

void analyse_again(Compared& one, const Options& options, std::size_t number) {
  one.own_data = data_read_by(one.record);
  const fs::path whole = whole_folder(one.folder);
  AnalysisJob job(sources_of(whole, record_in(whole)), options.with, options.overrides,
                  {AnalysisJob::Purpose::reporting, text_of(member(one.record, "sensor"))});
  // A serial number that was given later went with a choice of sensor, which this analysis does not repeat.
  const bool renamed = !one.record.contains("sensor") && one.record.contains("instrument_as_run") &&
                       member(one.record, "sensors").size() > 1;
  if (!renamed) job.record["instrument"] = member(one.record, "instrument");
  one.record = job.record;
  one.results = options.out / "analyses" / fmt::format("{:02}-{}", number, file_name_from(one.name()));
  claim_empty_folder(one.results);
  job.save_record(one.results);
  deliver(job.results, job.source, job.record, one.results, Output::none);
}

double time_of(const Json& record) {
  for (const Json* when : {&member(member(record, "instrument"), "measured_on"), &member(record, "started"),
                           &member(record, "measured")}) {
    if (!when->is_null()) return unix_time_of(text_of(*when));
  }
  return kNaN;
}

std::string instrument_key(const Compared& one, const char* key) {
  return text_of(member(member(one.record, "instrument"), key));
}

// Calibrations of one serial number are told apart by their days, or failing that by their folders.
void give_labels(std::vector<Compared>& all) {
  const auto serial = [](const Compared& one) { return instrument_key(one, "serial"); };
  const auto dated = [&](const Compared& one) {
    const double time_s = time_of(one.record);
    return std::isnan(time_s)
               ? ""
               : fmt::format("{} ({:%Y-%m-%d})", serial(one), fmt::gmtime(static_cast<std::time_t>(time_s)));
  };
  for (std::size_t i = 0; i < all.size(); ++i) {
    std::string label = serial(all[i]).empty() ? all[i].name() : serial(all[i]);
    if (std::ranges::count(all, label, serial) > 1) {
      const std::string day = dated(all[i]);
      label = !day.empty() && std::ranges::count(all, day, dated) == 1
                  ? day
                  : fmt::format("{} ({})", label, all[i].name());
    }
    all[i].label =
        std::ranges::count(all, label, &Compared::label) > 0 ? fmt::format("{} #{}", label, i + 1) : label;
  }
}

// Equal for two analyses of the same readings.
std::string origin_of(const Json& record) {
  const Json& inputs = member(record, "inputs");
  if (record.contains("readings_sha256"))
    return text_of(record.at("readings_sha256")) + text_of(member(record, "sensor"));
  return inputs.is_array() && !inputs.empty() ? text_of(member(inputs[0], "sha256")) : "";
}

Outcome source_of(const std::vector<Compared>& all) {
  Outcome source;
  Table members{"members"};
  const auto add = [&](const char* name, const auto& of) {
    std::vector<std::string>& cells = members.add_texts(name);
    for (const Compared& one : all) cells.push_back(of(one));
  };
  add("label", [](const Compared& one) { return one.label; });
  add("serial", [](const Compared& one) { return instrument_key(one, "serial"); });
  add("model", [](const Compared& one) { return instrument_key(one, "model"); });
  add("origin", [](const Compared& one) { return origin_of(one.record); });
  add("verdict", [](const Compared& one) { return verdict_in(one.record); });
  add("certificate", [](const Compared& one) {
    return one.stages.empty() ? "" : text_of(member(member(one.record, "certificate"), "number"));
  });
  std::vector<double>& times = members.add_numbers("time_s");
  for (const Compared& one : all) {
    const std::string prefix = fmt::format("m{}.", times.size());
    times.push_back(time_of(one.record));
    shelve(one.stages, prefix, source.data);
    for (const Outcome& stage : one.stages) {
      for (const auto& [name, definition] : stage.definitions)
        source.data.facts.push_back(
            {.name = fmt::format("{}{}.{}.definition", prefix, stage.name, name), .text = definition});
    }
  }
  source.data.tables.push_back(std::move(members));
  return source;
}

std::vector<std::string> warnings_of(const Compared& one) {
  std::vector<std::string> warnings;
  const Json stored = read_json(one.results / "results.json");
  for (const Json& warning : member(stored, "warnings")) warnings.push_back(text_of(warning));
  if (const std::string day = instrument_key(one, "measured_on");
      !day.empty() && std::isnan(time_of(one.record)))
    warnings.push_back(fmt::format(
        "measured_on '{}' is not a date such as 2026-03-01, so it is left out of any drift", day));
  if (!results_are_as_sealed(one.results)) {
    warnings.emplace_back(kResultsAltered);
  } else if (const std::string breach = breach_of_seal(whole_folder(one.results)); !breach.empty()) {
    warnings.push_back(fmt::format("its {}; see lambert verify", breach));
  }
  return warnings;
}

// Two simulated runs can have the same readings, and are still two.
bool are_of_one_run(const Json& a, const Json& b) {
  return a.contains("readings_sha256") && (a.contains("source") || b.contains("source")) &&
         origin_of(a) == origin_of(b) && member(a, "started") == member(b, "started");
}

bool replaces(const Json& later, const Json& earlier) {
  const Json& number = member(member(earlier, "certificate"), "number");
  return !number.is_null() && member(member(later, "certificate"), "replaces") == number;
}

// Two analyses of one run and nothing else are compared on purpose.
void warn_of_doubles(const std::vector<Compared>& all, std::vector<std::string>& warnings) {
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t k = 0; k < all.size(); ++k) {
      const Compared &one = all[i], &other = all[k];
      if (replaces(one.record, other.record)) {
        warnings.push_back(fmt::format("the certificate of {} replaces that of {}, but both are counted",
                                       one.name(), other.name()));
      } else if (i < k && all.size() > 2 && !replaces(other.record, one.record) &&
                 are_of_one_run(one.record, other.record)) {
        warnings.push_back(fmt::format("{} and {} are analyses of one run, which is thus counted twice",
                                       one.name(), other.name()));
      }
    }
  }
}

// Each once, after the calibrations that it is about.
void gather_warnings(const std::vector<Compared>& all, std::vector<std::string>& warnings) {
  std::vector<std::pair<std::string, std::vector<std::string>>> about;
  for (const Compared& one : all) {
    for (const std::string& warning : warnings_of(one)) {
      auto entry = std::ranges::find_if(about, [&](const auto& other) { return other.first == warning; });
      if (entry == about.end()) entry = about.insert(entry, {warning, {}});
      entry->second.push_back(one.name());
    }
  }
  for (const auto& [warning, names] : about) {
    const bool of_many = names.size() == all.size() && all.size() > 3;
    warnings.push_back(of_many ? fmt::format("all {}: {}", all.size(), warning)
                               : fmt::format("{}: {}", fmt::join(names, ", "), warning));
  }
}

Json record_of_comparison(const std::vector<Compared>& all, const fs::path& out) {
  const auto title = [](const Compared& one) { return instrument_title(one.record); };
  const std::string count = fmt::format("{} calibration{}", all.size(), all.size() == 1 ? "" : "s");
  Json record{
      {"lambert", 1},
      {"kind", "comparison"},
      {"name", std::ranges::count(all, title(all[0]), title) == std::ssize(all) ? title(all[0]) + ": " + count
                                                                                : count},
      {"program", program_version()},
      {"folder", fs::canonical(out).string()},
      {"seal", kSealFile},
      {"members", Json::array()}};
  for (const Compared& one : all) {
    if (member(one.record, "simulated") == true) record["simulated"] = true;
    Json entry = checksums({fs::canonical(one.results) / "results.json"})[0];
    entry["label"] = one.label;
    entry["report"] = (fs::relative(one.results, out) / "report.html").string();
    record["members"].push_back(std::move(entry));
  }
  return record;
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
    std::vector<fs::path> folders;
    for (const fs::path& input : options.inputs) add_folders(input, folders, warnings);
    if (folders.empty()) throw bad_input("there is no finished calibration to compare");
    claim_empty_folder(options.out);
    for (const fs::path& folder : folders) {
      Compared& one = all.emplace_back(Compared{folder, folder, record_in(folder)});
      if (!options.with.empty() || !options.overrides.sets.empty()) analyse_again(one, options, all.size());
      one.stages = load_results(one.results);
    }
    give_labels(all);
    warn_of_shared_data(all, warnings);
    gather_warnings(all, warnings);
    warn_of_doubles(all, warnings);
    const Json record = record_of_comparison(all, options.out);
    Outcome source = source_of(all);
    source.warnings = warnings;
    const Results results = pipeline.run(source);
    if (results.stages.empty()) throw no_data(results.first_shortfall);
    replace_file(options.out / "comparison.json", dump(record), Durability::cached);
    return deliver(results, source, record, options.out, options.output);
  });
}

}  // namespace lambert::core
