// An `analysis:` block for one instrument, or for each of several that were measured at once.
#pragma once

#include <list>

#include "analysis/pipeline.hpp"
#include "plugins/setup.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// The keys of `instruments:`, which are sensors.
std::vector<std::string> instrument_keys(const Value& header);

// The block as it holds for one of `keys`. Each stage that takes a `sensor` gets that one, unless it names
// sensors that are no instruments; one that names only other instruments is left out, as are those that rest
// on it. With an empty `key`, the block as it is.
Node analysis_for(const Node* analysis, const std::string& key, const std::vector<std::string>& keys,
                  Registry& registry);

class Analysis {
 public:
  // With no keys there is one instrument. Errors go to the setup's problems.
  Analysis(Setup& setup, const std::vector<std::string>& keys);

  bool empty() const { return parts_.empty(); }
  // The instruments that some stage is for.
  std::vector<std::string> keys() const;
  // Leaves out the others, and gives this one's results as if it were alone.
  void keep_only(const std::string& key);

  std::vector<Pipeline::Method> methods() const;
  // `record` says what each instrument is, and whether it is due a certificate.
  Results run(Outcome& source, const Json& record) const;
  std::vector<std::string> rehearse(Outcome& planned, const Json& record) const;

 private:
  struct Part {
    std::string key;
    Pipeline pipeline;
  };
  std::list<Part> parts_;
  bool several_;
};

}  // namespace lambert::core
