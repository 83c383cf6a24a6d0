#include "characterisation/frm4soc.hpp"

#include <fmt/format.h>

namespace frm4soc {
namespace {

std::string upper(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return result;
}

bool is_table(std::string_view key) {
  return key.ends_with("DATA") || key == "COSERROR" || key == "UNCERTAINTY" || key == "LSF";
}

Row row_of(std::string_view line) {
  Row row;
  for (const std::string_view cell : cells_of(line)) {
    const auto value = lambert::to_number(
        lambert::replace_all(lambert::replace_all(std::string(cell), ",", "."), "\u2212", "-"));
    if (!value && lambert::lower(cell) != "nan")
      throw lambert::bad_input(fmt::format("'{}' is not a number", lambert::printable(cell)));
    row.push_back(value.value_or(lambert::kNaN));
  }
  return row;
}

void take_line(std::string_view line, File& file, bool& in_table) {
  if (line.starts_with('!')) {
    if (upper(line) != "!FRM4SOC_CP") file.kind = upper(line.substr(1));
  } else if (line.starts_with('[')) {
    const std::string key = upper(line.substr(1, line.find(']') - 1));
    if (in_table && key != "END_OF_" + file.blocks.back().key)
      throw lambert::bad_input("the table above is not closed by its [END_OF_...] line");
    in_table = !key.starts_with("END_OF_") && is_table(key);
    if (!key.starts_with("END_OF_")) file.blocks.push_back({key});
  } else if (in_table && !lambert::lower(line).starts_with('p')) {  // "px" heads the columns
    std::vector<Row>& rows = file.blocks.back().rows;
    if (rows.emplace_back(row_of(line)).size() != rows[0].size())
      throw lambert::bad_input(
          fmt::format("the row has {} values for {} columns", rows.back().size(), rows[0].size()));
  } else if (!file.blocks.empty() && file.blocks.back().text.empty()) {
    file.blocks.back().text = line;
  }
}

}  // namespace

std::string without_padding(std::string_view line) {
  std::string text(lambert::trim(line));
  std::erase(text, '"');
  text.erase(text.find_last_not_of(",; \t") + 1);
  return text;
}

std::vector<std::string_view> cells_of(std::string_view line) {
  if (lambert::contains(line, ";")) return lambert::split(line, ';');
  const std::vector<std::string_view> words = lambert::split_words(line);
  return words.size() == 1 && std::ranges::count(line, ',') > 1 ? lambert::split(line, ',') : words;
}

File File::parse(std::string_view text, const std::string& path) {
  File file{path};
  bool in_table = false;
  int number = 0;
  try {
    for (const std::string_view whole_line : lambert::split(text, '\n')) {
      ++number;
      const std::string line = without_padding(whole_line);
      if (!line.empty() && !line.starts_with('#')) take_line(line, file, in_table);
    }
    if (in_table) throw lambert::bad_input("the file ends inside a table; it is incomplete");
  } catch (const lambert::Error& e) {
    throw lambert::bad_input(fmt::format("{}:{}: {}", path, number, e.what()));
  }
  if (file.kind.empty())
    throw lambert::bad_input(path + ": it lacks its second signature, such as !RADCAL or !ANGDATA");
  return file;
}

std::optional<File> File::in(const lambert::Data& source, const lambert::Host& host) {
  const lambert::Fact* fact = source.find_fact(kFact);
  return fact != nullptr ? std::optional(parse(host.read_text(fact->text), fact->text)) : std::nullopt;
}

std::string File::text(std::string_view key) const {
  const auto found = std::ranges::find(blocks, key, &Block::key);
  return found != blocks.end() ? found->text : "";
}

const std::vector<Row>& File::table(std::string_view key, std::size_t columns) const {
  const auto found = std::ranges::find(blocks, key, &Block::key);
  if (found == blocks.end() || found->rows.size() < 2)
    throw lambert::bad_input(fmt::format("{}: it has no [{}] table", path, key));
  if (found->rows[0].size() < columns)
    throw lambert::bad_input(
        fmt::format("{}: [{}] has {} columns, and needs {}", path, key, found->rows[0].size(), columns));
  return found->rows;
}

void File::require_kind(std::initializer_list<std::string_view> kinds) const {
  if (std::ranges::find(kinds, kind) == kinds.end())
    throw lambert::no_data(fmt::format("it needs an FRM4SOC file marked !{}, and this is marked !{}",
                                       fmt::join(kinds, " or !"), lambert::printable(kind)));
}

std::string File::written() const {
  std::string out = fmt::format("!FRM4SOC_CP\n!{}\n", kind);
  for (const Block& block : blocks) {
    out += fmt::format("\n[{}]\n", block.key);
    if (!is_table(block.key)) out += block.text + "\n";
    for (const Row& row : block.rows) out += fmt::format("{:.8G}\n", fmt::join(row, "\t"));
    if (is_table(block.key)) out += fmt::format("[END_OF_{}]\n", block.key);
  }
  return out;
}

}  // namespace frm4soc
