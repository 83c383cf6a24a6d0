// Applying a calibration to station files, a batch of rows at a time.
#pragma once

#include "analysis/pipeline.hpp"
#include "analysis/source.hpp"
#include "plugins/setup.hpp"
#include "store/json.hpp"

namespace lambert::core {

class Correction : public Setup {
 public:
  // `calibration` is a run or analysis folder, or a file to analyse first.
  Correction(fs::path calibration, const fs::path& with, const Overrides& overrides);

  // Writes the rows of all the inputs to one file, whose extension picks the format, and its record beside
  // it as FILE.json. Neither appears unless both are whole. Returns the record.
  Json correct(const std::vector<fs::path>& inputs, const fs::path& out);

 private:
  Data load_calibration(const Pipeline& own_stages);
  std::unique_ptr<Instance> make_writer(const fs::path& out);

  fs::path calibration_;
  Value settings_;
  std::unique_ptr<Instance> corrector_;
  Outcome basis_;  // what the corrector says of its calibration
  Json calibration_files_;
};

}  // namespace lambert::core
