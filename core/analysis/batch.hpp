// Working through many files, so that a bad one does not cost the others.
#pragma once

#include <functional>
#include <span>

#include "analysis/inputs.hpp"
#include "analysis/source.hpp"
#include "plugins/setup.hpp"
#include "runtime/terminal.hpp"

namespace lambert::core {

class Batch {
 public:
  struct Failure {
    fs::path path;
    std::string why;
  };

  Batch(Setup& setup, std::vector<InputFile> all);

  // Calls `work` for each file that has not failed, and shows the progress. Bad input ends only that file's
  // turn.
  void for_each(const std::function<void(const InputFile&)>& work);
  // By the reader that the file and the settings under `input:` call for.
  void read(const fs::path& file, Outcome& into);

  // Throws what went wrong, if that left no file.
  void require_some() const;
  // For when the files that could be read gave none.
  Error no_rows() const;
  std::vector<Failure> failures() const;

  const std::vector<InputFile> files;

 private:
  void show_progress(const InputFile& file, double done_bytes);

  Setup& setup_;
  std::vector<double> bytes_;
  double total_bytes_ = 0, start_s_;
  std::map<std::size_t, Error> failed_;
  terminal::Progress progress_;
  // Files with one head have one format, and finding a reader costs more than reading a day's rows.
  std::string head_;
  std::optional<FileReader> reader_;
};

// Of many messages that differ only in their numbers and their file, the first few and a count.
std::vector<std::string> without_repeats(const std::vector<std::string>& messages);

// Names each file on standard error. Returns the exit status that they call for.
int report_failures(std::span<const Batch::Failure> failures, std::size_t files);

}  // namespace lambert::core
