#include <fmt/format.h>

#include "analysis/job.hpp"
#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "runtime/guard.hpp"

namespace lambert::core {

int analyze_command(const Options& options) {
  return run_watched([&] {
    const fs::path input = fs::weakly_canonical(fs::absolute(options.input));
    const fs::path folder = output_folder(options, input.stem().string() + "-analysis");
    if (fs::is_directory(input) &&
        *fs::weakly_canonical(fs::absolute(folder)).lexically_relative(input).begin() != "..") {
      throw bad_input(fmt::format("{} lies inside the run, which analyze never alters; choose another --out",
                                  folder.string()));
    }
    AnalysisJob job(options.input, options.with, options.overrides);
    claim_empty_folder(folder);
    job.save_record(folder);
    return deliver(job.results, job.source, job.record, folder, options.output);
  });
}

}  // namespace lambert::core
