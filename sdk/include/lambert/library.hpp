// Several plugins in one shared library, which compiles sooner than a library for each.
#pragma once

#include <vector>

#include "lambert.hpp"

namespace lambert {

class Library {
 public:
  // As LAMBERT_PLUGIN, for one class among several.
  template <class Class>
  void add(const char* name) {
    plugins_.push_back(abi::export_library<Class>(name, arena_)->plugins[0]);
  }

  const lambert_library* finish() {
    const auto* list = arena_.list(plugins_, [](const lambert_plugin* plugin) { return plugin; });
    return arena_.keep(lambert_library{sizeof(lambert_library), LAMBERT_ABI_VERSION, list});
  }

 private:
  abi::Arena arena_;
  std::vector<const lambert_plugin*> plugins_;
};

}  // namespace lambert

// In place of LAMBERT_PLUGIN: `LAMBERT_LIBRARY(library) { library.add<Meter>("meter"); ... }`.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a parameter's name
#define LAMBERT_LIBRARY(library)                                                        \
  static void lambert_fill(::lambert::Library& library);                                \
  extern "C" const lambert_library* lambert_entry(void) {                               \
    try {                                                                               \
      static ::lambert::Library all;                                                    \
      static const lambert_library* const finished = (lambert_fill(all), all.finish()); \
      return finished;                                                                  \
    } catch (...) {                                                                     \
      return nullptr;                                                                   \
    }                                                                                   \
  }                                                                                     \
  static void lambert_fill(::lambert::Library& library)
// NOLINTEND(bugprone-macro-parentheses)
