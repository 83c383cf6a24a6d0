// One analysis of a stored run or a file.
#pragma once

#include "analysis/batch.hpp"
#include "analysis/pipeline.hpp"
#include "plugins/setup.hpp"
#include "store/json.hpp"

namespace lambert::core {

struct AnalysisJob : Setup {
  // A report is never a certificate. For verifying, there need be no stage and no result either.
  enum class Purpose : std::uint8_t { issuing, reporting, verifying };
  struct Aim {
    Purpose purpose;
    std::string only;  // of several instruments, the one to analyse
  };

  // Reads and analyses a run or a file, or the files and folders of one series in time. With no `with`, by
  // the standard analysis.
  AnalysisJob(const std::vector<fs::path>& inputs, const fs::path& with, const Overrides& overrides,
              const Aim& aim = {Purpose::issuing, ""});
  AnalysisJob(const fs::path& input, const fs::path& with, const Overrides& overrides,
              const Aim& aim = {Purpose::issuing, ""})
      : AnalysisJob(std::vector{input}, with, overrides, aim) {}

  // Writes what the results can be repeated from: analysis.yaml and analysis.json.
  void save_record(const fs::path& folder);

  std::vector<Pipeline::Method> methods;
  Outcome source;
  Results results;
  Json record;
  std::vector<Batch::Failure> failures;  // files among several that could not be used

 private:
  void take_run(const fs::path& folder, const std::string& chosen, bool in_full);
  void take_files(const std::vector<fs::path>& inputs);
};

}  // namespace lambert::core
