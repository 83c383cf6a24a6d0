// The stages of an `analysis:` block.
#pragma once

#include <memory>
#include <vector>

#include "plugins/entries.hpp"
#include "plugins/instance.hpp"
#include "plugins/outcome.hpp"

namespace lambert::core {

class Pipeline {
 public:
  // Errors go to the binder's problems. `analysis` may be null.
  Pipeline(const Node* analysis, Registry& registry, Services& services, Binder& binder);

  bool empty() const { return stages_.empty(); }
  struct Method {
    std::string stage;
    const Plugin* plugin;
    std::vector<std::string> needs;
  };
  // Each after those that it needs.
  std::vector<Method> methods() const;
  // A stage with too little data is skipped with a warning, and so are those that need it.
  Results run(const Outcome& source) const;
  // Tries the stages that can be tried on a run that is only planned. Throws all that they refuse, and
  // returns their warnings.
  std::vector<std::string> rehearse(const Outcome& planned) const;

 private:
  struct Stage : Entry {
    std::vector<std::string> needs;
    std::unique_ptr<Instance> instance;
  };
  std::vector<Stage> stages_;
};

}  // namespace lambert::core
