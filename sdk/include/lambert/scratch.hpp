#pragma once

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "error.hpp"

namespace lambert {

// A private temporary folder that is removed with the object.
class Scratch {
 public:
  Scratch() {
    std::string name = (std::filesystem::temp_directory_path() / "lambert-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr)
      throw fault("cannot make a folder like " + name + ": " + std::strerror(errno));
    path = name;
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path;
};

}  // namespace lambert
