#include "analysis/correction.hpp"

#include <fmt/format.h>

#include "analysis/job.hpp"
#include "runtime/log.hpp"
#include "runtime/terminal.hpp"
#include "store/provenance.hpp"
#include "store/results.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

Json json_of(const std::vector<Fact>& facts) {
  std::map<std::string, Fact> by_name;
  for (const Fact& fact : facts) by_name[fact.name] = fact;
  return facts_to_json(by_name);
}

std::unique_ptr<AnalysisJob> analyse_file(const fs::path& file, const Node& stages) {
  try {
    return std::make_unique<AnalysisJob>(file, "", Overrides{.assignments = {{{"analysis"}, stages}}});
  } catch (const Error& e) {
    if (!contains(e.what(), "--set input.")) throw;  // here, `input` is the station file's
    throw bad_input(
        fmt::format("{}. Give that setting to lambert analyze, and its folder as --calibration", e.what()));
  }
}

template <class Functions, class Function, class... Arguments>
void call_into(Instance& instance, std::string_view role, Function Functions::*function,
               Arguments... arguments) {
  const InPlugin inside(instance.label);
  instance.as<Functions>(role)(function, arguments...);
}

}  // namespace

Correction::Correction(fs::path calibration, const fs::path& with, const Overrides& overrides)
    : Setup(with, overrides), calibration_(std::move(calibration)) {
  const Node nothing{.place = document.root.place};
  const Node& correction = node("correction") != nullptr ? *node("correction") : nothing;
  const Node* method = correction.find("method");
  if (const Plugin* plugin = registry.require(method != nullptr ? *method : registry.default_for("corrector"),
                                              LAMBERT_ROLE_CORRECTOR, "correction method", problems)) {
    settings_ = binder.bind(correction, plugin->parameters, {"method"});
    if (settings_.sound) corrector_ = Instance::create(*plugin, "correction", settings_, services, problems);
  }
  const Pipeline own_stages(with.empty() && overrides.sets.empty() ? nullptr : node("analysis"), registry,
                            services, binder);
  problems.raise();

  const Data data = load_calibration(own_stages);
  abi::Arena arena;
  const lambert_sink sink = basis_.sink();
  try {
    call_into(*corrector_, LAMBERT_ROLE_CORRECTOR, &lambert_corrector::calibrate,
              abi::export_data(data, arena), &sink);
  } catch (const Error& e) {
    throw Error(e.status(), fmt::format("{}: {}",
                                        e.parameter().empty() ? calibration_.string()
                                                              : settings_.place_of(e.parameter()).text(),
                                        e.what()));
  }
}

Data Correction::load_calibration(const Pipeline& own_stages) {
  Data data;
  std::vector<fs::path> files{calibration_};
  bool simulated = false;
  if (fs::is_directory(calibration_)) {
    shelve(load_results(calibration_), "", data);
    files = {calibration_ / "results.json"};
    for (const Table& table : data.tables) files.push_back(calibration_ / "results" / (table.name + ".csv"));
    for (const char* name : {"run.json", "analysis.json"}) {
      simulated = simulated || (fs::exists(calibration_ / name) &&
                                member(read_json(calibration_ / name), "simulated") == true);
    }
  } else {
    const std::unique_ptr<AnalysisJob> made =
        analyse_file(calibration_, registry.default_for("calibration_file"));
    const AnalysisJob& job = *made;
    shelve(job.results.stages, "", data);
    for (const std::string& warning : job.source.warnings)
      basis_.warnings.push_back(calibration_.string() + ": " + warning);
    simulated = member(job.record, "simulated") == true;
  }
  if (simulated) basis_.warnings.emplace_back("the calibration rests on simulated data");
  calibration_files_ = checksums(files);
  // Stages that need no data, such as a model of the direct fraction; the others give no result.
  shelve(own_stages.run({}).stages, "", data);
  return data;
}

std::unique_ptr<Instance> Correction::make_writer(const fs::path& out) {
  const std::string extension = lower(out.extension().string());
  const auto writes = [&](const Plugin* plugin) {
    return plugin != nullptr &&
           std::ranges::any_of(abi::each(plugin->functions<lambert_writer>(LAMBERT_ROLE_WRITER)->extensions),
                               [&](const char* known) { return known == extension; });
  };
  // Asked for first, so that the usual case loads no other.
  const Plugin* chosen = registry.find(registry.default_for("writer").text);
  if (!writes(chosen)) {
    const std::vector<const Plugin*> writers = registry.all(LAMBERT_ROLE_WRITER);
    const auto found = std::ranges::find_if(writers, writes);
    if (found == writers.end())
      throw bad_input(fmt::format("--out {}: no writer knows '{}'; end the name in .csv or .nc", out.string(),
                                  extension));
    chosen = *found;
  }
  auto writer =
      Instance::create(*chosen, chosen->name, binder.bind({}, chosen->parameters), services, problems);
  problems.raise();
  return writer;
}

Json Correction::correct(const std::vector<fs::path>& inputs, const fs::path& out) {
  const std::unique_ptr<Instance> writer = make_writer(out);
  PendingFile pending(out);
  Json record{{"lambert", 1},
              {"program", program_version()},
              {"made", utc_now()},
              {"output", out.string()},
              {"calibration", fs::absolute(calibration_).string()},
              {"calibration_files", calibration_files_},
              {"correction", json_of(basis_.data.facts)},
              {"method", basis_.methods},
              {"inputs", Json::array()},
              {"warnings", basis_.warnings}};

  Data about = basis_.data;
  about.facts.push_back({.name = "calibration", .text = text_of(record["calibration"])});
  about.facts.push_back({.name = "calibration_sha256", .text = text_of(calibration_files_[0]["sha256"])});
  about.facts.push_back(
      {.name = "history", .text = fmt::format("{} {} correct", text_of(record["made"]), program_version())});
  about.facts.push_back({.name = "comment", .text = fmt::format("{}", fmt::join(basis_.methods, " "))});
  abi::Arena arena;
  call_into(*writer, LAMBERT_ROLE_WRITER, &lambert_writer::begin, pending.file().path().c_str(),
            abi::export_data(about, arena));

  terminal::Progress progress;
  for (std::size_t index = 0; index < inputs.size(); ++index) {
    const fs::path& input = inputs[index];
    const FileReader reader(input, node("input"), registry, services, binder, node("site"));
    problems.raise();
    std::uint64_t rows = 0;
    services.on_progress = [&](double part) {
      const double fraction = (static_cast<double>(index) + part) / static_cast<double>(inputs.size());
      if (rows > 100'000 / inputs.size() && progress.due(fraction))
        progress.show(fraction, fmt::format("{} rows of {}", rows, input.filename().string()));
    };

    Outcome source, corrected;
    const lambert_sink sink = corrected.sink();
    corrected.on_table = [&](const lambert_table& table) {
      call_into(*writer, LAMBERT_ROLE_WRITER, &lambert_writer::append, &table);
    };
    source.on_table = [&](const lambert_table& table) {
      if (rows == 0) {
        add_facts(header.find("site"), source.data);
        call_into(*corrector_, LAMBERT_ROLE_CORRECTOR, &lambert_corrector::begin,
                  abi::export_data(source.data, arena), &sink);
      }
      call_into(*corrector_, LAMBERT_ROLE_CORRECTOR, &lambert_corrector::correct, &table, &sink);
      rows += table.rows;
    };
    reader.read(source);
    services.on_progress = [](double) {};
    if (rows == 0) throw bad_input(input.string() + ": it has no rows of data");
    call_into(*corrector_, LAMBERT_ROLE_CORRECTOR, &lambert_corrector::end, &sink);

    record["inputs"].push_back({{"path", fs::absolute(input).string()},
                                {"bytes", fs::file_size(input)},
                                {"reader", source.plugin},
                                {"read_as", source.methods},
                                {"facts", json_of(source.data.facts)},
                                {"rows", rows},
                                {"flagged", json_of(corrected.data.facts)}});
    for (const Outcome* part : {&source, &corrected}) {
      for (const std::string& warning : part->warnings)
        record["warnings"].push_back(input.string() + ": " + warning);
    }
  }
  call_into(*writer, LAMBERT_ROLE_WRITER, &lambert_writer::end);
  PendingFile beside(out.string() + ".json");
  beside.file().write(dump(record));
  pending.commit();
  beside.commit();
  return record;
}

}  // namespace lambert::core
