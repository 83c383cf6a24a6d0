// One analysis of a stored run or a file.
#pragma once

#include "analysis/pipeline.hpp"
#include "plugins/setup.hpp"
#include "store/json.hpp"

namespace lambert::core {

struct AnalysisJob : Setup {
  // Reads and analyses `input`. With no `with`, by the standard analysis.
  AnalysisJob(const fs::path& input, const fs::path& with, const Overrides& overrides,
              bool needs_a_result = true);

  // Writes what the results can be repeated from: analysis.yaml and analysis.json.
  void save_record(const fs::path& folder);

  std::vector<Pipeline::Method> methods;
  Outcome source;
  Results results;
  Json record;
};

}  // namespace lambert::core
