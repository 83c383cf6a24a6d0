#include <fmt/format.h>

#include <set>

#include "analysis/correction.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "runtime/guard.hpp"
#include "runtime/log.hpp"
#include "runtime/terminal.hpp"

namespace lambert::core {
namespace {

bool is_one_output(const Options& options) {
  return options.out.has_extension() && !fs::is_directory(options.out);
}

// In a folder. The subfolders of an input folder are kept.
fs::path output_for(const InputFile& input, const Options& options) {
  fs::path name = input.name;
  if (name.extension() == ".gz") name.replace_extension();
  return options.out / name.replace_extension(options.netcdf ? ".nc" : ".csv");
}

std::set<fs::path> outputs_of(const std::vector<InputFile>& inputs, const Options& options) {
  if (is_one_output(options)) return {options.out};
  std::set<fs::path> outputs;
  for (const InputFile& input : inputs) {
    if (outputs.insert(output_for(input, options)).second) continue;
    throw bad_input(fmt::format("two inputs would both be written to {}; correct them separately",
                                output_for(input, options).string()));
  }
  return outputs;
}

// Whether the file is one that a run or an analysis made.
bool is_kept_record(const fs::path& file) {
  if (fs::exists(file.string() + ".json")) return false;
  fs::path folder = fs::canonical(file).parent_path();
  while (folder.filename() == "results" || folder.filename() == "inputs") folder = folder.parent_path();
  return is_lamberts_folder(folder);
}

void require_harmless_outputs(const std::vector<InputFile>& inputs, std::vector<fs::path> precious,
                              const Options& options) {
  std::map<fs::path, fs::path> existing;
  for (const fs::path& out : outputs_of(inputs, options)) {
    if (!fs::exists(out)) continue;
    if (is_kept_record(out)) {
      throw bad_input(fmt::format(
          "{} belongs to a run or an analysis, which is never altered; choose another --out", out.string()));
    }
    existing[fs::canonical(out)] = out;
  }
  if (existing.empty()) return;
  for (const InputFile& input : inputs) precious.push_back(input.path);
  for (const fs::path& file : precious) {
    std::error_code absent;
    if (const auto same = existing.find(fs::canonical(file, absent)); same != existing.end()) {
      throw bad_input(fmt::format("{} is one of the inputs, which are never altered; choose another --out",
                                  same->second.string()));
    }
  }
}

std::string summary_of(const Json& record) {
  double rows = 0;
  std::map<std::string, double> flagged;
  for (const Json& input : record["inputs"]) {
    rows += input["rows"].get<double>();
    for (const auto& [flag, count] : input["flagged"].items())
      flagged[flag] += count.is_number() ? count.get<double>() : 0;
  }
  std::string text = fmt::format("{}: {} rows", text_of(record["output"]), to_text(rows));
  for (const auto& [flag, count] : flagged) text += fmt::format(", {} {}", to_text(count), flag);
  return text + "\n";
}

std::string definition_of(const Json& basis) {
  std::string text;
  for (const Json& calibration : basis["calibrations"]) {
    const std::string verdict = text_of(calibration["verdict"]),
                      serial = text_of(member(calibration["instrument"], "serial"));
    text += fmt::format("Calibration: {}{}{}\n", text_of(calibration["path"]),
                        serial.empty() ? "" : ", serial " + serial,
                        verdict.empty() ? "" : ", verdict: " + verdict);
  }
  for (const Json& sentence : basis["method"]) text += fmt::format("  {}\n", text_of(sentence));
  return text;
}

// What is told at the end, when the progress bar has gone.
struct Tally {
  std::vector<std::string> warnings;
  std::string summaries;
  Json records = Json::array();
  std::vector<Batch::Failure> failures;
};

Tally correct_all(Correction& correction, const std::vector<InputFile>& inputs, const Options& options) {
  Tally tally;
  const auto note = [&](const Json& record) {
    const Json& warnings = record["warnings"];
    for (std::size_t i = correction.basis["warnings"].size(); i < warnings.size(); ++i)
      tally.warnings.push_back(text_of(warnings[i]));
    tally.summaries += summary_of(record);
    if (options.output == Output::json) tally.records.push_back(record);
  };
  Batch batch(correction, inputs);
  if (is_one_output(options)) {
    writer_for(options.out, correction.registry);
    if (options.out.has_parent_path()) fs::create_directories(options.out.parent_path());
    note(correction.into_one(batch, options.out));
  } else {
    correction.into_each(
        batch, [&](const InputFile& input) { return output_for(input, options); }, note);
  }
  tally.failures = batch.failures();
  return tally;
}

}  // namespace

int correct_command(const Options& options) {
  return run_watched([&] {
    Correction correction(options.calibration, options.with, options.overrides, options.keep);
    const std::vector<fs::path> own_files = correction.own_files();
    const std::vector<InputFile> inputs = find_inputs(options.inputs, own_files);
    require_harmless_outputs(inputs, own_files, options);
    const Tally tally = correct_all(correction, inputs, options);

    for (const Json& warning : correction.basis["warnings"]) log::warning(text_of(warning));
    for (const std::string& warning : without_repeats(tally.warnings)) log::warning(warning);
    if (options.output == Output::json) {
      print(dump(is_one_output(options) || inputs.size() == 1 ? tally.records[0] : tally.records));
    } else {
      print(terminal::harmless(definition_of(correction.basis) + tally.summaries));
    }
    return report_failures(tally.failures, inputs.size());
  });
}

}  // namespace lambert::core
