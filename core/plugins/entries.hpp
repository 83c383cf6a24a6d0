// A mapping of names to plugins and their settings: `devices:` or `analysis:`.
#pragma once

#include <string>
#include <vector>

#include "config/binder.hpp"
#include "plugins/registry.hpp"

namespace lambert::core {

struct Entry {
  std::string name;
  Place place;
  const Plugin* plugin = nullptr;  // null if it is unknown
  Value settings;
};

// `key` is "driver" or "method"; `role` is what its plugin must have. `mapping` may be null.
std::vector<Entry> read_entries(const Node* mapping, const std::string& key, std::string_view role,
                                Registry& registry, Binder& binder);

}  // namespace lambert::core
