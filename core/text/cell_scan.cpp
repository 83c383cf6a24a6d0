#include "text/cell_scan.hpp"

#include <array>
#include <future>

#include "text/text_stream.hpp"

namespace lambert::core {
namespace {

struct Batch {
  std::string text;
  std::vector<lambert_cell> cells;
  double progress = 0;
};

class CellReader {
 public:
  CellReader(const fs::path& path, const Layout& layout, std::span<const std::uint32_t> wanted)
      : stream_(path), layout_(layout), wanted_(wanted), width_(std::ranges::max(wanted) + 1) {}

  // False at the end of the file.
  bool fill(Batch& batch) {
    batch.text = stream_.next();
    batch.progress = stream_.progress();
    batch.cells.clear();
    for (std::string_view rest = batch.text; !rest.empty();) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(line.size() + 1);
      if (++line_ > layout_.first_line && !is_comment(line)) add_row(line, batch.cells);
    }
    return !batch.text.empty();
  }

 private:
  void add_row(std::string_view line, std::vector<lambert_cell>& cells) {
    split_cells(line, layout_.separator, parts_, width_);
    if (parts_.empty()) split_cells(line, layout_.separator, parts_);
    if (parts_.empty()) return;
    for (const std::uint32_t column : wanted_) {
      const std::string_view text = column < parts_.size() ? parts_[column] : "";
      const auto number = cell_number(text, layout_.decimal_mark);
      cells.push_back({text.data(), static_cast<std::uint32_t>(number || !is_missing(text) ? text.size() : 0),
                       line_, number.value_or(kNaN)});
    }
  }

  TextStream stream_;
  const Layout& layout_;
  std::span<const std::uint32_t> wanted_;
  std::size_t width_;
  std::vector<std::string_view> parts_;
  std::uint32_t line_ = 0;
};

}  // namespace

void scan_cells(const fs::path& path, const Layout& layout, std::span<const std::uint32_t> wanted,
                const std::function<void(std::span<const lambert_cell>, double)>& take) {
  if (wanted.empty()) throw std::logic_error("no column is wanted");
  CellReader reader(path, layout, wanted);
  std::array<Batch, 2> batches;
  bool more = reader.fill(batches[0]);
  for (std::size_t turn = 0; more; turn = 1 - turn) {
    std::future<bool> next =
        std::async(std::launch::async, [&, turn] { return reader.fill(batches[1 - turn]); });
    take(batches[turn].cells, batches[turn].progress);
    more = next.get();
  }
}

}  // namespace lambert::core
