// One analysis of a stored run or a file.
#pragma once

#include "analysis/batch.hpp"
#include "analysis/pipeline.hpp"
#include "plugins/setup.hpp"
#include "store/json.hpp"

namespace lambert::core {

struct AnalysisJob : Setup {
  // Reads and analyses a run or a file, or the files and folders of one series in time. With no `with`, by
  // the standard analysis.
  AnalysisJob(const std::vector<fs::path>& inputs, const fs::path& with, const Overrides& overrides,
              bool needs_a_result = true);
  AnalysisJob(const fs::path& input, const fs::path& with, const Overrides& overrides,
              bool needs_a_result = true)
      : AnalysisJob(std::vector{input}, with, overrides, needs_a_result) {}

  // Writes what the results can be repeated from: analysis.yaml and analysis.json.
  void save_record(const fs::path& folder);

  std::vector<Pipeline::Method> methods;
  Outcome source;
  Results results;
  Json record;
  std::vector<Batch::Failure> failures;  // files among several that could not be used

 private:
  void take_run(const fs::path& folder);
  void take_files(const std::vector<fs::path>& inputs);
};

}  // namespace lambert::core
