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

}  // namespace lambert::core
