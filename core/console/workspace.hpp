// The folder that the console serves. Requests name things only by the ids that it hands out, so none can
// reach outside it.
#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "store/json.hpp"
#include "store/run_folder.hpp"

namespace lambert::core {

// An answer other than success.
struct Refusal {
  int http_status;
  std::string message;
};

class Workspace {
 public:
  explicit Workspace(const fs::path& folder);

  // Its experiments, each with the first sweep's settings; its benches; and its analysis files.
  Json catalog() const;
  // An entry of one of the catalog's lists, or a Refusal.
  Json entry(const std::string& list, const std::string& id) const;

  // Every run and analysis, newest first.
  Json results() const;
  std::optional<std::string> active_run() const;
  // The folder of a run or an analysis, or a Refusal.
  fs::path result_folder(const std::string& id) const;
  // Whether it is a plain file that really lies in the workspace.
  bool holds(const fs::path& file) const;
  std::string id_of(const fs::path& path) const { return path.lexically_relative(root).string(); }

  const fs::path root;

 private:
  struct Listing {
    std::vector<fs::path> yaml, results;
  };
  Listing list(double no_older_s) const;
  void walk(const fs::path& folder, int depth, Listing& into) const;

  mutable std::mutex mutex_;
  mutable Listing listing_;
  mutable double listed_s_ = -1e9;
};

// What the lists show of one run or analysis.
Json summary_of_result(const Workspace& workspace, const fs::path& folder);

}  // namespace lambert::core
