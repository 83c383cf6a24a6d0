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

// Each output, with the inputs that go into it. A folder gets a file for each input.
std::vector<std::pair<fs::path, std::vector<fs::path>>> outputs_of(const Options& options) {
  if (options.out.has_extension() && !fs::is_directory(options.out)) return {{options.out, options.inputs}};
  std::vector<std::pair<fs::path, std::vector<fs::path>>> outputs;
  std::set<fs::path> taken;
  for (const fs::path& input : options.inputs) {
    const fs::path name = (input.extension() == ".gz" ? input.stem() : input).stem().string() +
                          (options.netcdf ? ".nc" : ".csv");
    if (!taken.insert(name).second)
      throw bad_input(fmt::format("two inputs would both be written to {}; correct them separately",
                                  (options.out / name).string()));
    outputs.push_back({options.out / name, {input}});
  }
  return outputs;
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
  return terminal::harmless(text) + "\n";
}

// Whether the file is one that a run or an analysis made.
bool is_kept_record(const fs::path& file) {
  if (!fs::exists(file) || fs::exists(file.string() + ".json")) return false;
  fs::path folder = fs::canonical(file).parent_path();
  while (folder.filename() == "results" || folder.filename() == "inputs") folder = folder.parent_path();
  return std::ranges::any_of(std::array{"run.json", "analysis.json", "comparison.json"},
                             [&](const char* record) { return fs::exists(folder / record); });
}

}  // namespace

int correct_command(const Options& options) {
  return run_watched([&] {
    const auto outputs = outputs_of(options);
    std::vector<fs::path> precious = options.inputs;
    precious.insert(precious.end(), {options.calibration, options.with});
    for (const auto& output : outputs) {
      if (is_kept_record(output.first))
        throw bad_input(
            fmt::format("{} belongs to a run or an analysis, which is never altered; choose another --out",
                        output.first.string()));
      std::error_code none;
      if (std::ranges::any_of(
              precious, [&](const fs::path& file) { return fs::equivalent(file, output.first, none); })) {
        throw bad_input(fmt::format("{} is one of the inputs, which are never altered; choose another --out",
                                    output.first.string()));
      }
    }
    Correction correction(options.calibration, options.with, options.overrides);
    Json records = Json::array();
    std::set<std::string> warned;
    for (const auto& [out, inputs] : outputs) {
      if (out.has_parent_path()) fs::create_directories(out.parent_path());
      records.push_back(correction.correct(inputs, out));
      for (const Json& warning : records.back()["warnings"]) {
        if (warned.insert(text_of(warning)).second) log::warning(text_of(warning));
      }
      if (options.output != Output::json) print(summary_of(records.back()));
    }
    if (options.output == Output::json) print(dump(records.size() == 1 ? records[0] : records));
    return 0;
  });
}

}  // namespace lambert::core
