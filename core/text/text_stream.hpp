// The one way that Lambert reads text: as UTF-8 with LF line ends, however the file was saved.
#pragma once

#include <memory>
#include <string>

#include "runtime/files.hpp"
#include "text/limits.hpp"

namespace lambert::core {

// Undoes gzip, a byte-order mark, UTF-16 and 32, code pages, and CR or CR LF. Of an .xlsx workbook it gives
// the first sheet, separated by tabs.
class TextStream {
 public:
  static constexpr std::size_t kBlockBytes = std::size_t{256} << 10;

  explicit TextStream(const fs::path& path, std::size_t block_bytes = kBlockBytes);
  ~TextStream();

  // Whole lines, each with its LF, valid until the next call. Empty at the end of the file.
  std::string_view next();
  // The same, handed over without a copy.
  void next(std::string& lines);
  // How much of the file has been read, from 0 to 1.
  double progress() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

std::string read_text(const fs::path& path, std::size_t limit_bytes = limits::kTableBytes);

// The beginning of a file, for telling its format: decoded if it is text, else as it is.
std::string read_start(const fs::path& path);

}  // namespace lambert::core
