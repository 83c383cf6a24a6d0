#include "text/cell_scan.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>
#include <zlib.h>

#include <array>
#include <future>

#include <lambert/queue.hpp>

#include "runtime/log.hpp"
#include "text/text_stream.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

// Small enough for a few batches to stay in the processor's cache.
constexpr std::size_t kBatchBytes = std::size_t{64} << 10;
// A day's file is read sooner than a thread could share the work, and a look at its first rows should be
// short.
constexpr std::size_t kSmallFileBytes = 2 * kBatchBytes, kSmallBatchBytes = std::size_t{8} << 10;

struct Batch {
  std::string text;
  std::vector<lambert_cell> cells;
  double progress = 0;
};

// TextStream supplies a newline that the file lacks, so its own bytes must tell. UTF-16 pads them with zeros.
bool ends_in_newline(const fs::path& path) {
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rbe"), gzclose);
  std::string block(kBatchBytes, '\0');
  char last = '\n';
  for (int count = 0; file && (count = gzread(file.get(), block.data(), kBatchBytes)) > 0;) {
    const std::size_t at = block.find_last_not_of('\0', static_cast<std::size_t>(count) - 1);
    if (at != std::string::npos) last = block[at];
  }
  return last == '\n' || last == '\r';
}

class CellReader {
 public:
  CellReader(const fs::path& path, const Layout& layout, std::span<const std::uint32_t> wanted,
             std::size_t batch_bytes)
      : path_(path),
        stream_(path, batch_bytes),
        layout_(layout),
        wanted_(wanted),
        row_(std::ranges::max(wanted) + 1) {}

  // False at the end of the file.
  bool fill(Batch& batch) {
    stream_.next(batch.text);
    batch.progress = stream_.progress();
    batch.cells.clear();
    batch.cells.reserve(batch.text.size() / 4);  // growing by steps would touch twice the memory
    const bool is_plain = layout_.separator != ' ' && layout_.separator != '\0' &&
                          layout_.separator != layout_.decimal_mark && !contains(batch.text, "\"");
    if (batch.progress >= 1 && is_cut_short(batch.text)) {
      // As a notice it is said once, however often the file is scanned.
      log::notice(fmt::format("warning: {}:{}: the last line is cut short, so it is left out", path_.string(),
                              line_ + 1));
      return false;
    }
    std::string_view line;
    for (std::string_view rest = batch.text; !rest.empty();) {
      line = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(rest.size(), line.size() + 1));
      if (++line_ <= layout_.first_line || !((is_plain && split_plain(line)) || split_any(line))) continue;
      for (const std::uint32_t column : wanted_) batch.cells.push_back(row_[column]);
    }
    last_line_ = std::string(line);
    return !batch.text.empty();
  }

 private:
  // Empty ones count too.
  std::size_t fields_in(std::string_view line) {
    if (layout_.separator == ' ') {
      split_cells(line, ' ', parts_);
      return parts_.size();
    }
    std::size_t fields = 1;
    bool quoted = false;
    for (const char c : line) {
      quoted = quoted != (c == '"');
      fields += !quoted && c == layout_.separator ? 1 : 0;
    }
    return fields;
  }

  // A file that was copied while it was written may end within a number. What follows its last newline comes
  // as a batch of its own.
  bool is_cut_short(std::string_view text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    return line.size() + 1 == text.size() && line_ >= layout_.first_line &&
           line.find_first_not_of(" \t") != std::string_view::npos && !is_comment(line) &&
           !is_comment(last_line_) && fields_in(line) < fields_in(last_line_) && !ends_in_newline(path_);
  }

  lambert_cell cell_of(std::string_view text) const {
    auto number = cell_number(text, layout_.decimal_mark);
    // The mark was chosen from the first rows, which may all have been empty or whole. 1,234 stays in doubt.
    const std::size_t comma = text.find(',');
    if (!number && comma != std::string_view::npos && (text.size() - comma != 4 || text.starts_with("0,")))
      number = parse_number(text, ',');
    return {text.data(), static_cast<std::uint32_t>(number || !is_missing(text) ? text.size() : 0), line_,
            number.value_or(kNaN)};
  }

  // False for a line that holds no row.
  bool split_any(std::string_view line) {
    if (is_comment(line)) return false;
    split_cells(line, layout_.separator, parts_, row_.size());
    if (parts_.empty()) split_cells(line, layout_.separator, parts_);
    for (const std::uint32_t column : wanted_)
      row_[column] = cell_of(column < parts_.size() ? parts_[column] : "");
    return !parts_.empty();
  }

  // A short cut, which spares `correct` a third of its time, for the usual row: it starts with a digit, has
  // every column and has no padding. False for any other.
  bool split_plain(std::string_view line) {
    if (line.empty() || line[0] < '0' || line[0] > '9') return false;
    const fast_float::parse_options options(fast_float::general, layout_.decimal_mark);
    const char *at = line.data(), *const last = at + line.size();
    for (lambert_cell& cell : row_) {
      if (at > last) return false;
      double number = kNaN;
      const char* const stop = fast_float::from_chars_advanced(at, last, number, options).ptr;
      const char* const end = std::find(stop, last, layout_.separator);
      cell = {at, static_cast<std::uint32_t>(end - at), line_, number};
      if (at != end && !(stop == end && std::isfinite(number))) {
        if (static_cast<signed char>(*at) <= ' ' || static_cast<signed char>(end[-1]) <= ' ') return false;
        const bool is_stamp = stop != at && stop != end && (*stop == '-' || *stop == '/' || *stop == ':');
        cell.number = kNaN;
        if (!is_stamp) cell = cell_of({at, end});
      }
      at = end + 1;
    }
    return true;
  }

  const fs::path& path_;
  TextStream stream_;
  const Layout& layout_;
  std::span<const std::uint32_t> wanted_;
  std::vector<lambert_cell> row_;  // by column of the file
  std::vector<std::string_view> parts_;
  std::string last_line_;  // of the batch before
  std::uint32_t line_ = 0;
};

}  // namespace

void scan_cells(const fs::path& path, const Layout& layout, std::span<const std::uint32_t> wanted,
                const std::function<void(std::span<const lambert_cell>, double)>& take) {
  if (wanted.empty() || std::ranges::max(wanted) >= limits::kColumns)
    throw bad_input(path.string() + ": no such columns can be read");
  std::error_code unknown;
  const bool small = fs::file_size(path, unknown) <= kSmallFileBytes;
  CellReader reader(path, layout, wanted, small ? kSmallBatchBytes : kBatchBytes);
  if (small) {
    for (Batch batch; reader.fill(batch);) take(batch.cells, batch.progress);
    return;
  }
  std::array<Batch, 10> batches;
  Queue<Batch*> full(batches.size() - 2);  // one more is being filled, and one taken
  std::future<void> reading = std::async(std::launch::async, [&] {
    const Queue<Batch*>::Closer closer{full};
    for (std::size_t turn = 0; reader.fill(batches[turn]) && full.push(&batches[turn]);)
      turn = (turn + 1) % batches.size();
  });
  const Queue<Batch*>::Closer closer{full};
  while (const auto batch = full.pop()) take((*batch)->cells, (*batch)->progress);
  reading.get();
}

}  // namespace lambert::core
