// A campaign: one experiment for each of a list of instruments.
#pragma once

#include "engine/experiment.hpp"

namespace lambert::core {

// The keys of `campaign:`, but for `instruments`.
const Parameter& campaign_parameters();

bool is_campaign_file(const fs::path& file);

class Campaign : public Setup {
 public:
  // Checks the experiment of every instrument, and throws all the errors. The overrides apply to each.
  Campaign(const fs::path& file, const Overrides& overrides);

  std::size_t size() const { return members_.size(); }
  std::unique_ptr<Experiment> experiment(std::size_t index) const;

  std::string name;

 private:
  void read_list(const Node& list);
  void read_spreadsheet(const Node& file);
  void number_certificates(const std::vector<std::string>& given);

  fs::path experiment_;
  Overrides shared_;
  std::vector<std::vector<Assignment>> members_;
  std::map<std::size_t, std::string> numbers_;  // of those that would have shared one
};

}  // namespace lambert::core
