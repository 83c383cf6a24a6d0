// A run folder of format 1; docs/run-folder.md describes it.
#pragma once

#include <memory>
#include <string>

#include "runtime/files.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

class RunFolder {
 public:
  static constexpr int kFormat = 1;

  explicit RunFolder(fs::path folder) : path(std::move(folder)) {}

  fs::path experiment() const { return path / "experiment.yaml"; }
  fs::path readings() const { return path / "readings.csv"; }
  fs::path samples() const { return path / "samples.csv"; }
  fs::path log() const { return path / "run.log"; }
  fs::path record_file() const { return path / "run.json"; }
  // These exist only while the run goes on: how it stands, what the console asks of it, and whom to signal.
  fs::path process() const { return path / ".process"; }
  fs::path live() const { return path / ".live.json"; }
  fs::path commands() const { return path / ".commands"; }

  // run.json. Throws if this is no run folder, or one of a later format.
  Json record() const;
  void save(const Json& record) const;
  // Sets the status, the time and the checksums of all that was measured. `reason` may be empty. If the disk
  // has no room for that, the status becomes `failed`, and the fault is thrown.
  void conclude(Json& record, const std::string& status, const std::string& reason) const;
  // Once nothing more is written to it, the log included.
  void seal() const;

  // Held, by this process and its children, for as long as the object lives. Throws if it is taken.
  void lock();
  bool is_being_written() const;

  const fs::path path;

 private:
  File lock_;
};

// A folder under runs/ that does not exist yet, named after `stem` and the time.
fs::path default_folder(const std::string& stem, const fs::path& parent = "runs");

}  // namespace lambert::core
