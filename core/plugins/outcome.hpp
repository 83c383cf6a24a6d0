// What a reader or a stage made.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include <lambert/abi/analysis.h>
#include <lambert/table.hpp>

namespace lambert::core {

struct Outcome {
  std::string name, plugin, summary;
  Data data;
  std::vector<Plot> plots;
  std::vector<std::string> methods, warnings;
  std::vector<std::pair<std::string, std::string>> files;
  bool judges = false, rejected = false;
  // From the facts NAME.definition and left_out: what a result or a table is, where its label does not say it
  // all, and what the uncertainties do not cover.
  std::map<std::string, std::string> definitions;
  std::vector<std::string> left_out;

  // If set, it gets each table in place of `data`.
  std::function<void(const lambert_table&)> on_table;

  // A second table of the same name continues the first. The sink points at this object.
  lambert_sink sink();
  // Two results can be set side by side only if this is the same.
  const std::string& definition_of(const Fact& fact) const;
};

// What all the stages of an analysis made.
struct Results {
  std::vector<Outcome> stages;  // those that ran
  std::vector<std::string> warnings;
  bool rejected = false;
  std::string first_shortfall;                   // why the first stage that lacked data could not run
  std::map<std::string, std::string> summaries;  // what each stage does, whether or not it ran

  // Of several instruments, each has its own results, and the whole has no stages.
  std::vector<Results> instruments;
  std::string sensor;

  bool has_result() const;
  bool is_judged() const;
  std::vector<std::string> left_out() const;
};

// Whether a result is one for the report: it has a label and a value.
bool is_headline(const Fact& fact);
bool is_budget(const Table& table);

// Adds each stage's tables and facts under the names PREFIX STAGE.NAME.
void shelve(const std::vector<Outcome>& stages, const std::string& prefix, Data& into);

}  // namespace lambert::core
