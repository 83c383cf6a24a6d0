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

  // Its experiments, each with the first sweep's settings; its campaigns, benches and analysis files.
  Json catalog() const;
  // An entry of those lists of the catalog, or a Refusal.
  Json entry(const std::vector<std::string>& lists, const std::string& id) const;

  // Every run and analysis, newest first.
  Json results() const { return summaries(list(0).results); }
  Json campaigns() const { return summaries(list(0).campaigns); }
  // Between the runs of a campaign, it is the campaign.
  std::optional<std::string> active_run() const;
  // The folder of a run, an analysis or a campaign, or a Refusal.
  fs::path result_folder(const std::string& id) const;
  // Whether it is a plain file that really lies in the workspace.
  bool holds(const fs::path& file) const;
  std::string id_of(const fs::path& path) const { return path.lexically_relative(root).string(); }

  const fs::path root;

 private:
  struct Listing {
    std::vector<fs::path> yaml, results, campaigns;
    // The results first, so that a campaign's run is found before the campaign.
    std::vector<fs::path> folders() const;
  };
  Listing list(double no_older_s) const;
  Json summaries(const std::vector<fs::path>& folders) const;
  void walk(const fs::path& folder, int depth, Listing& into) const;

  mutable std::mutex mutex_;
  mutable Listing listing_;
  mutable double listed_s_ = -1e9;
};

// Of a run or a campaign.
bool is_going_on(const fs::path& folder);

fs::path report_in(const Workspace& workspace, const fs::path& folder);
// Of a run on several instruments: the serial number and the verdict of each, by sensor.
Json instruments_in(const Workspace& workspace, const fs::path& folder);

// What the lists show of one run, analysis or campaign.
Json summary_of_result(const Workspace& workspace, const fs::path& folder);

}  // namespace lambert::core
