// What the console's API does, apart from HTTP. docs/console.md lists the requests. Each throws a Refusal.
#pragma once

#include "console/workspace.hpp"

namespace lambert::core {

class ConsoleActions {
 public:
  explicit ConsoleActions(const Workspace& workspace) : workspace_(workspace) {}

  Json check(const Json& request) const;
  Json start(const Json& request);
  Json resume(const Json& request);
  Json analyze(const Json& request);
  // `verb` is pause, continue, answer, jog or stop.
  Json control(const std::string& verb, const Json& request) const;

 private:
  std::vector<std::string> experiment_arguments(const Json& request) const;
  Json launch(std::vector<std::string> arguments, const Json& request, const fs::path& folder);

  const Workspace& workspace_;
  std::mutex starting_;
};

// What is new in a run since the last call: for one stream of events.
class RunWatch {
 public:
  // With no id it follows whichever run is active, and stays with it after its end.
  RunWatch(const Workspace& workspace, std::string id) : workspace_(workspace), id_(std::move(id)) {}
  Json next();

 private:
  const Workspace& workspace_;
  std::string id_;
  std::uint64_t sent_ = 0;
};

}  // namespace lambert::core
