#include "cli/delivery.hpp"

#include <fmt/format.h>

#include "report/numbers.hpp"
#include "report/particulars.hpp"
#include "report/writing.hpp"
#include "runtime/log.hpp"
#include "runtime/terminal.hpp"
#include "store/json.hpp"
#include "store/records.hpp"
#include "store/results.hpp"
#include "store/seal.hpp"

namespace lambert::core {
namespace {

std::string summary_of(const Results& results) {
  std::string text;
  bool any_uncertainty = false;
  for (const Outcome& stage : results.stages) {
    for (const Fact& fact : stage.data.facts) {
      if (!is_headline(fact)) continue;
      const auto [value, expanded] = rounded(fact.value, fact.u);
      const std::string number = fmt::format("{}{}{} {}", value, expanded.empty() ? "" : " ± ", expanded,
                                             fact.unit == "1" ? "" : fact.unit);
      text += fmt::format("  {:<30} {:<22} {}\n", stage.name + "." + fact.name,
                          fact.text.empty() ? number : fact.text, fact.label);
      any_uncertainty = any_uncertainty || !expanded.empty();
    }
  }
  return any_uncertainty ? "Results (± is the expanded uncertainty, k = 2):\n" + text
                         : (text.empty() ? "" : "Results:\n" + text);
}

}  // namespace

int deliver(const Results& results, const Outcome& source, const Json& record, const fs::path& folder,
            Output output) {
  save_results(results, folder);
  const int status = present(results, source, record, folder, output);
  seal(folder);
  return status;
}

int present(const Results& results, const Outcome& source, const Json& record, const fs::path& folder,
            Output output) {
  write_reports(results, source, record, folder);
  std::string summary = summary_of(results);
  for (const Results& own : results.instruments) {
    summary +=
        fmt::format("{}: {}\n{}Report: {}\n\n", own.sensor, instrument_title(record_of(record, own.sensor)),
                    summary_of(own), (instrument_folder(folder, own.sensor) / "report.html").string());
  }
  const std::string where = "Report: " + (folder / "report.html").string();
  for (const std::string& warning : output == Output::none ? std::vector<std::string>() : results.warnings)
    log::warning(warning);
  if (output == Output::json || output == Output::brief) terminal::say(where);
  if (output == Output::json) print(dump(results_to_json(results)));
  if (output == Output::summary) print(terminal::harmless(summary + where + "\n"));
  return results.rejected ? 4 : 0;
}

}  // namespace lambert::core
