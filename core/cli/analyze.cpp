#include <fmt/format.h>

#include "analysis/job.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "runtime/guard.hpp"

namespace lambert::core {

int analyze_command(const Options& options) {
  return run_watched([&] {
    const fs::path input = fs::weakly_canonical(fs::absolute(options.inputs[0]));
    const fs::path folder = output_folder(options, input.stem().string() + "-analysis");
    if (is_lamberts_folder(input) &&
        *fs::weakly_canonical(fs::absolute(folder)).lexically_relative(input).begin() != "..") {
      throw bad_input(fmt::format("{} lies inside the run, which analyze never alters; choose another --out",
                                  folder.string()));
    }
    AnalysisJob job(options.inputs, options.with, options.overrides);
    claim_empty_folder(folder);
    job.save_record(folder);
    const int status = deliver(job.results, job.source, job.record, folder, options.output);
    if (job.failures.empty()) return status;
    return report_failures(job.failures, job.failures.size() + job.record["inputs"].size());
  });
}

}  // namespace lambert::core
