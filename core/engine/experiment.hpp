// An experiment file, checked as a whole.
#pragma once

#include "analysis/pipeline.hpp"
#include "config/document.hpp"
#include "engine/plan.hpp"

namespace lambert::core {

// The keys at the top of a file that do not depend on plugins.
const Parameter& header_parameters();

// Any of the files that users write, with its top-level keys checked and what plugins need to be made from
// it.
struct Setup {
  // With no file, the standard analysis.
  Setup(const fs::path& file, const Overrides& overrides);
  Setup(const Setup&) = delete;
  Setup& operator=(const Setup&) = delete;

  const Node* node(std::string_view key) const { return document.root.find(key); }
  // The document as one file that stands alone in `folder`. Input files are copied to inputs/ there.
  std::string save_resolved(const fs::path& folder) const;
  // Every file that was read, YAML or not.
  std::vector<fs::path> input_files() const;

  Problems problems;
  Binder binder{problems};
  Registry registry;
  Services services;
  Document document;
  Value header;
};

// Throws every error that it finds, in one go. It touches no hardware.
struct Experiment : Setup {
  Experiment(const fs::path& file, const Overrides& overrides);

  Bench bench;
  Plan plan;
  Pipeline analysis;
  std::string name;
};

}  // namespace lambert::core
