// Evidence of what was appended to a run's files, which outlives a kill: a checksum is known only when a
// sitting ends in order. Each write is noted in a mapped page before it is made, so it costs no system call.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "runtime/files.hpp"

namespace lambert::core {

class AppendWitness {
 public:
  // While this lives, every File that is opened for appending within the folder has a witness.
  class Scope {
   public:
    explicit Scope(const fs::path& folder);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();
  };

  // Null outside a scope. It starts from what the file holds now.
  static std::shared_ptr<AppendWitness> of(const fs::path& file);
  void expect(std::string_view bytes);

  // Paths within the folder. A file may have lost its last few writes, or end in a torn one.
  struct Testimony {
    std::vector<std::string> sound, altered;
  };
  static Testimony testimony(const fs::path& folder);
  static void dismiss(const fs::path& folder);

  struct Page;

 private:
  std::shared_ptr<Page> page_;
};

}  // namespace lambert::core
