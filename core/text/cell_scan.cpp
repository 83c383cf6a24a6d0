#include "text/cell_scan.hpp"

#include <array>
#include <future>

#include <lambert/queue.hpp>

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

// Reads "-123.456" and stops after it. Up to 15 digits, one division gives the correctly rounded value; for
// anything else the number is NaN. The text must end with a line end.
[[gnu::always_inline]] inline const char* read_plain_number(const char* at, char decimal_mark,
                                                            double& number) {
  static constexpr std::array kPowers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                      1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = *at == '-';
  at += negative ? 1 : 0;
  std::uint64_t digits = 0;
  const auto read_digits = [&] {
    const char* const first = at;
    for (unsigned digit = 0; (digit = static_cast<unsigned>(*at - '0')) < 10; ++at)
      digits = digits * 10 + digit;
    return static_cast<std::size_t>(at - first);
  };
  const std::size_t whole = read_digits(), decimals = *at == decimal_mark ? (++at, read_digits()) : 0;
  const bool exact = whole > 0 && whole + decimals < kPowers.size();
  number = exact ? static_cast<double>(static_cast<std::int64_t>(digits)) /
                       (negative ? -kPowers[decimals] : kPowers[decimals])
                 : kNaN;
  return at;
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
    batch.count = 0;
    batch.cells.reserve(kBatchBytes / 4);  // growing by steps would touch twice the memory
    const bool plain =
        layout_.separator != ' ' && layout_.separator != layout_.decimal_mark && !contains(batch.text, "\"");
    for (std::string_view rest = batch.text; !rest.empty();) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(line.size() + 1);
      if (++line_ <= layout_.first_line) continue;
      if (batch.cells.size() < batch.count + wanted_.size()) batch.cells.resize(batch.count + wanted_.size());
      lambert_cell* const row = &batch.cells[batch.count];
      if ((plain && split_quickly(line, row)) || split_carefully(line, row)) batch.count += wanted_.size();
    }
    return !batch.text.empty();
  }

 private:
  static constexpr std::size_t kUnwanted = SIZE_MAX;

  lambert_cell cell_of(std::string_view text) const {
    const auto number = cell_number(text, layout_.decimal_mark);
    return {text.data(), static_cast<std::uint32_t>(number || !is_missing(text) ? text.size() : 0), line_,
            number.value_or(kNaN)};
  }

  // For the usual row, which starts with a digit and has neither padding nor quotes. False for any other.
  bool split_quickly(std::string_view line, lambert_cell* row) const {
    if (line.empty() || line[0] < '0' || line[0] > '9') return false;
    const char *at = line.data(), *const end = at + line.size();
    const char separator = layout_.separator, decimal_mark = layout_.decimal_mark;
    const auto cell_end = [&](const char* from) {
      const void* found = std::memchr(from, separator, static_cast<std::size_t>(end - from));
      return found != nullptr ? static_cast<const char*>(found) : end;
    };
    for (const std::size_t slot : slots_) {
      if (slot == kUnwanted) {
        at = std::min(cell_end(at) + 1, end);
        continue;
      }
      double number = kNaN;
      const char *const stop = read_plain_number(at, decimal_mark, number), *const next =
                                                                                stop == end ||
                                                                                        *stop == separator
                                                                                    ? stop
                                                                                    : cell_end(stop);
      row[slot] = {at, static_cast<std::uint32_t>(next - at), line_, next == stop ? number : kNaN};
      if (next != stop || (std::isnan(number) && next != at)) {
        if (*at <= ' ' || next[-1] <= ' ' || ((*at | next[-1]) & 0x80) != 0) return false;
        const bool is_stamp = stop != at && next != stop && (*stop == '-' || *stop == '/' || *stop == ':');
        if (!is_stamp) row[slot] = cell_of({at, next});
      }
      at = std::min(next + 1, end);
    }
    for (const auto& [first, again] : repeats_) row[again] = row[first];
    return true;
  }

  // False for a line that holds no row.
  bool split_carefully(std::string_view line, lambert_cell* row) {
    if (is_comment(line)) return false;
    split_cells(line, layout_.separator, parts_, slots_.size());
    if (parts_.empty()) split_cells(line, layout_.separator, parts_);
    for (const std::uint32_t column : wanted_) *row++ = cell_of(column < parts_.size() ? parts_[column] : "");
    return !parts_.empty();
  }

  TextStream stream_;
  const Layout& layout_;
  std::span<const std::uint32_t> wanted_;
  std::vector<std::size_t> slots_;  // for each column of the file, its first place among the wanted
  std::vector<std::pair<std::size_t, std::size_t>> repeats_;  // such a place, and a later one of that column
  std::vector<std::string_view> parts_;
  std::uint32_t line_ = 0;
};

}  // namespace

void scan_cells(const fs::path& path, const Layout& layout, std::span<const std::uint32_t> wanted,
                const std::function<void(std::span<const lambert_cell>, double)>& take) {
  if (wanted.empty() || std::ranges::max(wanted) >= limits::kColumns)
    throw bad_input(path.string() + ": no such columns can be read");
  CellReader reader(path, layout, wanted);
  std::array<Batch, 10> batches;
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
