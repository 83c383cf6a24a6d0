#include "cli/delivery.hpp"

#include <fmt/format.h>

#include "report/particulars.hpp"
#include "runtime/log.hpp"
#include "runtime/terminal.hpp"
#include "store/json.hpp"
#include "store/results.hpp"

namespace lambert::core {
namespace {

std::string summary_of(const Results& results) {
  std::string text;
  bool any_uncertainty = false;
  for (const Outcome& stage : results.stages) {
    for (const Fact& fact : stage.data.facts) {
      if (fact.label.empty() || (fact.text.empty() && !std::isfinite(fact.value))) continue;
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
  Report report = report_from(record);
  report.source = &source;
  report.results = &results;
  replace_file(folder / "report.html", to_html(report), Durability::cached);
  save_results(results, folder);

  const std::string where = "Report: " + (folder / "report.html").string();
  for (const std::string& warning : output == Output::none ? std::vector<std::string>() : results.warnings)
    log::warning(warning);
  if (output == Output::json || output == Output::brief) terminal::say(where);
  if (output == Output::json) print(dump(results_to_json(results)));
  if (output == Output::summary) print(terminal::harmless(summary_of(results) + where + "\n"));
  return results.rejected ? 4 : 0;
}

}  // namespace lambert::core
