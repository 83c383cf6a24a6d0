#include "text/records.hpp"

#include <fmt/format.h>

#include "text/layout.hpp"
#include "text/text_stream.hpp"

namespace lambert::core {

std::vector<Record> read_records(const fs::path& path, std::string_view key) {
  const std::string text = read_text(path, limits::kYamlBytes);
  std::vector<Record> records;
  std::vector<std::string_view> header, cells;
  char separator = 0;
  int number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    if (separator == 0) {
      for (const char candidate : {',', ';', '\t', '|'}) {
        split_cells(line, candidate, cells);
        const bool has_key =
            std::ranges::any_of(cells, [&](std::string_view cell) { return lower(cell).starts_with(key); });
        if (has_key && cells.size() > header.size())
          std::tie(header, separator) = std::pair(cells, candidate);
      }
      continue;
    }
    split_cells(line, separator, cells);
    if (cells.size() > header.size())
      throw bad_input(fmt::format("{}:{}: the row has {} cells for {} columns; quote a cell that holds '{}'",
                                  path.string(), number, cells.size(), header.size(), separator));
    if (std::ranges::count(line, '"') % 2 != 0 && contains(line, fmt::format("{}\"", separator))) {
      throw bad_input(fmt::format("{}:{}: a quoted cell runs over the end of the line; remove the line break",
                                  path.string(), number));
    }
    Record record{number, {}};
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (!cells[i].empty())
        record.fields.emplace_back(header[i], replace_all(std::string(cells[i]), "\"\"", "\""));
    }
    if (!record.fields.empty() && cells != header) records.push_back(std::move(record));
  }
  if (separator == 0)
    throw bad_input(fmt::format("{}: no line is a header with a column '{}'", path.string(), key));
  return records;
}

}  // namespace lambert::core
