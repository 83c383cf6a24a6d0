#include <fmt/format.h>

#include "analysis/issuing.hpp"
#include "analysis/job.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "runtime/guard.hpp"
#include "store/run_folder.hpp"

namespace lambert::core {

namespace {

// An amendment that is asked for with --set alone starts from the analysis that it amends.
fs::path method_for(const Options& options) {
  const RunFolder run(options.inputs[0]);
  const auto is_of_certificate = [](const std::string& change) { return change.starts_with("certificate"); };
  const bool amends = options.with.empty() &&
                      std::ranges::any_of(options.overrides.sets, is_of_certificate) &&
                      fs::exists(run.record_file()) && run.record().contains("certificate");
  return amends ? run.experiment() : options.with;
}

}  // namespace

int analyze_command(const Options& options) {
  return run_watched([&] {
    const fs::path input = fs::weakly_canonical(fs::absolute(options.inputs[0]));
    const fs::path folder = output_folder(options, input.stem().string() + "-analysis");
    if (is_lamberts_folder(input) &&
        *fs::weakly_canonical(fs::absolute(folder)).lexically_relative(input).begin() != "..") {
      throw bad_input(fmt::format("{} lies inside the run, which analyze never alters; choose another --out",
                                  folder.string()));
    }
    AnalysisJob job(options.inputs, method_for(options), options.overrides);
    claim_empty_folder(folder);
    job.save_record(folder);
    warn_of_numbers_in_use(folder, job.record);
    const int status = deliver(job.results, job.source, job.record, folder, options.output);
    if (job.failures.empty()) return status;
    return report_failures(job.failures, job.failures.size() + job.record["inputs"].size());
  });
}

}  // namespace lambert::core
