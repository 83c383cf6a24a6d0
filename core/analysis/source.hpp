// What is analysed: a run folder, or a file that a reader plugin understands.
#pragma once

#include <memory>

#include "plugins/instance.hpp"
#include "plugins/outcome.hpp"
#include "plugins/registry.hpp"
#include "store/run_folder.hpp"

namespace lambert::core {

// The tables "readings", "columns" (each axis and sensor, with its unit and its columns) and "plan" (the
// sensors that are read under each tag), and what the record knows as facts: `axes` and `sensors`
// (blank-separated names), NAME.column for each of those, DEVICE.FACT, and instrument.KEY.
Outcome run_source(Table readings, const Json& record);
// That of a folder. `most_rows` is as for load_readings.
Outcome read_run(const RunFolder& folder, std::size_t most_rows = 0);

class FileReader {
 public:
  // Chooses the reader by the file's content, unless `input` names a `format`; the rest of `input` are its
  // settings. Errors in them go to the binder's problems. A reader that has a setting `site` gets that block
  // of the user's file.
  FileReader(fs::path file, const Node* input, Registry& registry, Services& services, Binder& binder,
             const Node* site = nullptr);

  void read(Outcome& into) const;
  // Goes on to another file of the same format.
  void turn_to(fs::path file) { file_ = std::move(file); }

 private:
  fs::path file_;
  std::string format_;  // if it is described in YAML
  Node merged_;
  Value settings_;
  std::unique_ptr<Instance> instance_;
};

// Makes the facts instrument.KEY those of this instrument, and puts its sensor, if given, first in `sensors`.
void name_instrument(const Json& instrument, const std::string& sensor, Data& data);

// Adds a group of settings as facts GROUP.KEY, in place of any that the file gave.
void add_facts(const Value* group, Data& data);

}  // namespace lambert::core
