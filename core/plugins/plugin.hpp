// A loaded plugin's descriptor, checked and in C++ terms.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <lambert/abi.h>
#include <lambert/description.hpp>

#include "runtime/files.hpp"

namespace lambert::core {

struct Plugin {
  std::string name, version, help;
  fs::path file;
  Parameter parameters;
  std::map<std::string, const void*, std::less<>> roles;
  const lambert_plugin* abi = nullptr;

  bool simulated() const { return (abi->flags & LAMBERT_SIMULATED) != 0; }
  bool stops_unopened() const { return (abi->flags & LAMBERT_STOPS_UNOPENED) != 0; }
  bool has(std::string_view role) const { return roles.contains(role); }
  template <class Functions>
  const Functions* functions(std::string_view role) const {
    const auto found = roles.find(role);
    return found == roles.end() ? nullptr : static_cast<const Functions*>(found->second);
  }
  // Such as "axis" and "actions", without the roles that every device has.
  std::vector<std::string> role_names() const;
  std::vector<std::pair<std::string, std::string>> actions() const;
};

// Throws if the library is not fit to use.
std::vector<Plugin> import_library(const lambert_library* library, const fs::path& file);

// "lambert.analog_input/1" is "analog input".
std::string role_name(std::string_view id);

}  // namespace lambert::core
