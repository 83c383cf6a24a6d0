// What every command starts from: a checked file, and the plugins that it may name.
#pragma once

#include "config/binder.hpp"
#include "config/document.hpp"
#include "plugins/registry.hpp"
#include "plugins/services.hpp"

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

}  // namespace lambert::core
