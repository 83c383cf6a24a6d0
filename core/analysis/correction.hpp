// Applying calibrations to station files, some rows at a time.
#pragma once

#include "analysis/batch.hpp"
#include "analysis/pipeline.hpp"
#include "analysis/series_file.hpp"
#include "store/json.hpp"

namespace lambert::core {

// Each output appears only when it is whole, with its record beside it as FILE.json. Its extension picks the
// format. A file that fails is among the batch's failures, and none of its rows is in any output.
class Correction : public Setup {
 public:
  // `calibration` serves the sensors that name none under `sensors:`, and is empty if all do. With `keep`,
  // the inputs' own columns are written too.
  Correction(const fs::path& calibration, const fs::path& with, const Overrides& overrides, bool keep);

  // The calibrations and the settings: files that are neither data nor to be written over.
  std::vector<fs::path> own_files() const;

  // All the rows in one file. Returns its record.
  Json into_one(Batch& batch, const fs::path& out);
  // A file for each input that has rows in the period; `done` gets each one's record.
  void into_each(Batch& batch, const std::function<fs::path(const InputFile&)>& out_for,
                 const std::function<void(const Json&)>& done);

  // What every record begins with: the calibrations, their definition, their verdict and their warnings.
  Json basis;

 private:
  void create_corrector();
  Data load_calibrations(const fs::path& common);
  void calibrate(const Data& shelf);
  void survey(Batch& batch);
  Json new_record(const fs::path& out) const;
  // Adds to the record. With no output, the corrector only looks at the rows.
  void feed(Batch& batch, const fs::path& input, const std::string& pass, SeriesFile* output, Json& record);
  template <class Function, class... Arguments>
  void call(Function lambert_corrector::*function, Arguments... arguments);

  Node correction_;
  Value settings_;
  std::unique_ptr<Instance> corrector_;
  std::vector<fs::path> calibration_paths_;
  Data about_;  // for the writer
};

}  // namespace lambert::core
