// The output of `correct` while it is written.
#pragma once

#include "plugins/instance.hpp"
#include "plugins/setup.hpp"

namespace lambert::core {

// The writer for a file of that name; throws if there is none.
const Plugin& writer_for(const fs::path& out, Registry& registry);

// It appears under its name only when it is finished.
class SeriesFile {
 public:
  SeriesFile(const fs::path& out, const Data& about, Setup& setup);

  // `kept` are the input's own columns for the same rows, or null. The first rows settle which of those the
  // file has.
  void append(const lambert_table& results, const Table* kept);
  // Completes it, and puts its record beside it as FILE.json.
  void finish(const std::string& record);
  // Kept columns that came too late to be written, since this was last asked.
  std::vector<std::string> take_dropped() { return std::exchange(dropped_, {}); }

  std::uint64_t rows = 0;

 private:
  Table joined(const lambert_table& results, const Table* kept);
  template <class Function, class... Arguments>
  void call(Function lambert_writer::*function, Arguments... arguments);

  fs::path out_;
  PendingFile pending_;
  std::unique_ptr<Instance> writer_;
  std::vector<std::string> kept_names_, dropped_;
};

}  // namespace lambert::core
