// A calibration as `correct` takes it: its results, and all that must go wherever they go.
#pragma once

#include "plugins/registry.hpp"
#include "store/json.hpp"

namespace lambert::core {

struct StoredCalibration {
  // From a run or analysis folder, or a file that is analysed first.
  StoredCalibration(const fs::path& path, Registry& registry);

  // Its stages' tables and facts as STAGE.NAME, and the facts `path`, `serial` and `measured_s`.
  Data data;
  // path, files with their checksums, instrument, verdict and warnings.
  Json record;

  // Those for the user, each with the calibration's name. A failed verdict is the first.
  std::vector<std::string> warnings() const;
};

}  // namespace lambert::core
