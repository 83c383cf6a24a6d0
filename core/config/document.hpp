// A user's file with its includes, its bench, its analysis file and the command line's changes merged in.
#pragma once

#include <string>
#include <vector>

#include "config/node.hpp"

namespace lambert::core {

// Replaces the node at a path.
struct Assignment {
  std::vector<std::string> path;
  Node value;
};

struct Overrides {
  fs::path bench;                       // --bench
  std::vector<std::string> sets;        // --set
  std::vector<Assignment> assignments;  // made before those
};

struct Document {
  Node root;
  std::vector<fs::path> files;  // every YAML file that was read
};

Document load_document(const fs::path& file, const Overrides& overrides, Problems& problems);
// The same for text that is built in.
Document load_document(const std::string& yaml, const std::string& label, const Overrides& overrides,
                       Problems& problems);

// Mappings are merged key by key; anything else, or an entry with another driver or method, is replaced.
void merge_over(Node& base, Node top);

}  // namespace lambert::core
