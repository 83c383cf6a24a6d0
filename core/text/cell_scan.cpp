#include "text/cell_scan.hpp"

#include <array>
#include <future>

#include <lambert/processor.hpp>
#include <lambert/queue.hpp>

#include "text/plain_cells.hpp"
#include "text/text_stream.hpp"

namespace lambert::core {
namespace {

// Small enough for a few batches to stay in the processor's cache.
constexpr std::size_t kBatchBytes = std::size_t{64} << 10;

struct Batch {
  std::string text;
  std::vector<lambert_cell> cells;  // it only grows, and the first `count` are this text's
  std::size_t count = 0;
  double progress = 0;
};

constexpr std::size_t kUnwanted = SIZE_MAX;

lambert_cell cell_of(std::string_view text, std::uint32_t line, char decimal_mark) {
  const auto number = cell_number(text, decimal_mark);
  return {text.data(), static_cast<std::uint32_t>(number || !is_missing(text) ? text.size() : 0), line,
          number.value_or(kNaN)};
}

LAMBERT_FOR_EACH_PROCESSOR void find_ends(std::string_view text, char separator,
                                          std::vector<std::uint32_t>& ends) {
  plain::find_ends(text, separator, ends);
}

// For the usual row, which starts with a digit, has every column and has no padding. `ends` starts with its
// first cell's. False for any other row.
LAMBERT_FOR_EACH_PROCESSOR bool split_quickly(const char* text, const char* at, const std::uint32_t* ends,
                                              std::span<const std::size_t> slots, lambert_cell* row,
                                              std::uint32_t line, char decimal_mark) {
  if (*at < '0' || *at > '9') return false;
  for (const std::size_t *slot = slots.data(), *const last = &slots.back();; ++slot) {
    const char* const end = text + *ends++;
    if (*slot != kUnwanted) {
      lambert_cell& cell = row[*slot];
      cell.text = at;
      cell.length = static_cast<std::uint32_t>(end - at);
      cell.line = line;
      if (!plain::read_short(at, end, decimal_mark, cell.number)) {
        cell.number = kNaN;
        if (at != end && (static_cast<signed char>(*at) <= ' ' || static_cast<signed char>(end[-1]) <= ' '))
          return false;
        if (at != end && !plain::is_stamp(at, end)) cell = cell_of({at, end}, line, decimal_mark);
      }
    }
    if (slot == last) return true;
    if (*end == '\n') return false;
    at = end + 1;
  }
}

class CellReader {
 public:
  CellReader(const fs::path& path, const Layout& layout, std::span<const std::uint32_t> wanted)
      : stream_(path, kBatchBytes),
        layout_(layout),
        wanted_(wanted),
        slots_(std::ranges::max(wanted) + 1, kUnwanted) {
    for (std::size_t slot = 0; slot < wanted.size(); ++slot) {
      std::size_t& first = slots_[wanted[slot]];
      if (first == kUnwanted) {
        first = slot;
      } else {
        repeats_.emplace_back(first, slot);
      }
    }
  }

  // False at the end of the file.
  bool fill(Batch& batch) {
    stream_.next(batch.text);
    batch.progress = stream_.progress();
    const std::size_t size = batch.text.size(), width = wanted_.size();
    batch.text.append(plain::kPadding, '\0');
    batch.cells.reserve(kBatchBytes / 4);  // growing by steps would touch twice the memory
    const std::string_view text(batch.text.data(), size);
    const bool is_plain = layout_.separator != ' ' && layout_.separator != '\0' &&
                          layout_.separator != layout_.decimal_mark && !contains(text, "\"");
    find_ends(text, is_plain ? layout_.separator : '\n', ends_);
    std::size_t count = 0;
    const std::uint32_t* ends = ends_.data();
    for (std::size_t start = 0; start < size; start = *ends++ + 1) {
      if (batch.cells.size() < count + width) batch.cells.resize(count + 64 * width);
      lambert_cell* const row = batch.cells.data() + count;
      const bool is_data = ++line_ > layout_.first_line,
                 done = is_data && is_plain &&
                        split_quickly(text.data(), text.data() + start, ends, slots_, row, line_,
                                      layout_.decimal_mark);
      if (done) {
        for (const auto& [first, again] : repeats_) row[again] = row[first];
        ends += slots_.size() - 1;
      }
      while (text[*ends] != '\n') ++ends;
      if (done || (is_data && split_carefully(text.substr(start, *ends - start), row))) count += width;
    }
    batch.count = count;
    return size > 0;
  }

 private:
  // False for a line that holds no row.
  bool split_carefully(std::string_view line, lambert_cell* row) {
    if (is_comment(line)) return false;
    split_cells(line, layout_.separator, parts_, slots_.size());
    if (parts_.empty()) split_cells(line, layout_.separator, parts_);
    for (const std::uint32_t column : wanted_)
      *row++ = cell_of(column < parts_.size() ? parts_[column] : "", line_, layout_.decimal_mark);
    return !parts_.empty();
  }

  TextStream stream_;
  const Layout& layout_;
  std::span<const std::uint32_t> wanted_;
  std::vector<std::size_t> slots_;  // for each column of the file, its first place among the wanted
  std::vector<std::pair<std::size_t, std::size_t>> repeats_;  // such a place, and a later one of that column
  std::vector<std::uint32_t> ends_;
  std::vector<std::string_view> parts_;
  std::uint32_t line_ = 0;
};

}  // namespace

void scan_cells(const fs::path& path, const Layout& layout, std::span<const std::uint32_t> wanted,
                const std::function<void(std::span<const lambert_cell>, double)>& take) {
  if (wanted.empty() || std::ranges::max(wanted) >= limits::kColumns)
    throw bad_input(path.string() + ": no such columns can be read");
  CellReader reader(path, layout, wanted);
  std::array<Batch, 18> batches;
  Queue<Batch*> full(batches.size() - 2);  // one more is being filled, and one taken
  std::future<void> reading = std::async(std::launch::async, [&] {
    const Queue<Batch*>::Closer closer{full};
    for (std::size_t turn = 0; reader.fill(batches[turn]) && full.push(&batches[turn]);)
      turn = (turn + 1) % batches.size();
  });
  const Queue<Batch*>::Closer closer{full};
  while (const auto batch = full.pop()) take({(*batch)->cells.data(), (*batch)->count}, (*batch)->progress);
  reading.get();
}

}  // namespace lambert::core
