#include "text/xlsx.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>
#include <zip.h>

#include <map>
#include <memory>
#include <pugixml.hpp>

#include "text/limits.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

enum class Shown { plain, date, time_of_day, per_cent };

// ECMA-376 part 1, 18.8.30, has the built-in formats.
Shown shown_as(int id, const std::map<int, std::string>& custom) {
  if (id == 9 || id == 10) return Shown::per_cent;
  if ((id >= 14 && id <= 17) || id == 22) return Shown::date;
  if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47)) return Shown::time_of_day;
  if (!custom.contains(id)) return Shown::plain;
  std::string code;
  char closing = 0;
  for (const char c : lower(custom.at(id))) {  // quoted text and [colours] say nothing of the value
    if (closing != 0) {
      closing = c == closing ? '\0' : closing;
    } else if (c == '"' || c == '[') {
      closing = c == '"' ? '"' : ']';
    } else {
      code += c;
    }
  }
  if (contains(code, "yy") || contains(code, "dd")) return Shown::date;
  if (contains(code, ":mm")) return Shown::time_of_day;
  return contains(code, "%") ? Shown::per_cent : Shown::plain;
}

std::string all_text(pugi::xml_node item) {
  std::string text = item.child_value("t");
  for (const pugi::xml_node run : item.children("r")) text += run.child_value("t");
  return text;
}

class Workbook {
 public:
  explicit Workbook(fs::path path)
      : path_(std::move(path)), zip_(zip_open(path_.c_str(), ZIP_RDONLY, nullptr), zip_discard) {
    const pugi::xml_document book = part("xl/workbook.xml");
    const pugi::xml_node root = book.child("workbook");
    if (!root) throw refuse("is a zip archive, but not an Excel workbook; save the table as .xlsx or .csv");
    if (root.child("workbookPr").attribute("date1904").as_bool()) unix_epoch_day_ = 24107;

    const char* id = root.child("sheets").child("sheet").attribute("r:id").value();
    const pugi::xml_document relations = part("xl/_rels/workbook.xml.rels");
    const std::string target =
        relations.document_element().find_child_by_attribute("Id", id).attribute("Target").value();
    sheet_ = target.starts_with('/') ? target.substr(1) : "xl/" + target;

    const pugi::xml_document strings = part("xl/sharedStrings.xml");
    for (const pugi::xml_node item : strings.document_element().children("si"))
      strings_.push_back(all_text(item));

    const pugi::xml_document styles = part("xl/styles.xml");
    std::map<int, std::string> custom;
    for (const pugi::xml_node format : styles.document_element().child("numFmts")) {
      custom[format.attribute("numFmtId").as_int()] = format.attribute("formatCode").value();
    }
    for (const pugi::xml_node style : styles.document_element().child("cellXfs")) {
      styles_.push_back(shown_as(style.attribute("numFmtId").as_int(), custom));
    }
  }

  std::string text() const {
    const pugi::xml_document sheet = part(sheet_);
    std::string result;
    unsigned line = 1;
    for (const pugi::xml_node row : sheet.document_element().child("sheetData").children("row")) {
      for (const unsigned number = std::min(row.attribute("r").as_uint(), 1U << 20); line < number; ++line)
        result += '\n';
      std::size_t column = 0, tabs = 0;
      for (const pugi::xml_node cell : row.children("c")) {
        column = std::max(column + 1, column_of(cell.attribute("r").value()));
        const std::string value = text_of(cell);
        if (value.empty()) continue;
        result.append(column - 1 - tabs, '\t').append(value);
        tabs = column - 1;
        if (result.size() > limits::kTableBytes) throw too_large();
      }
      result += '\n';
      ++line;
    }
    return result;
  }

 private:
  Error refuse(std::string_view why) const { return bad_input(fmt::format("{}: {}", path_.string(), why)); }
  Error too_large() const {
    return refuse(
        fmt::format("unpacks to more than the limit of {} MiB", limits::kTableBytes / limits::kMiB));
  }

  pugi::xml_document part(const std::string& name) const {
    pugi::xml_document document;
    zip_stat_t entry;
    if (!zip_ || zip_stat(zip_.get(), name.c_str(), 0, &entry) != 0) return document;
    if (entry.size > limits::kTableBytes) throw too_large();
    std::string bytes(entry.size, '\0');
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen(zip_.get(), name.c_str(), 0),
                                                                 zip_fclose);
    if (!file ||
        zip_fread(file.get(), bytes.data(), bytes.size()) != static_cast<zip_int64_t>(bytes.size()) ||
        !document.load_buffer(bytes.data(), bytes.size())) {
      throw refuse("is a damaged workbook");
    }
    return document;
  }

  // "AB12" is in column 28.
  static std::size_t column_of(std::string_view reference) {
    std::size_t column = 0;
    for (const char c : reference.substr(0, 3)) {
      if (c >= 'A' && c <= 'Z') column = column * 26 + static_cast<std::size_t>(c - 'A' + 1);
    }
    return column;
  }

  std::string text_of(pugi::xml_node cell) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    std::string value = type == "inlineStr" ? all_text(cell.child("is")) : cell.child_value("v");
    const std::size_t index = cell.child("v").text().as_uint(), style = cell.attribute("s").as_uint();
    if (type == "s" && index < strings_.size()) value = strings_[index];
    const auto number = parse_number(value);
    if (type == "n" && number && style < styles_.size() && std::abs(*number) < 3e6) {
      const auto seconds = static_cast<std::time_t>(std::llround((*number - unix_epoch_day_) * 86400));
      if (styles_[style] == Shown::date) return fmt::format("{:%Y-%m-%d %H:%M:%S}", fmt::gmtime(seconds));
      if (styles_[style] == Shown::time_of_day) return fmt::format("{:%H:%M:%S}", fmt::gmtime(seconds));
      if (styles_[style] == Shown::per_cent) return fmt::format("{:.15g}%", *number * 100);
    }
    std::ranges::replace_if(
        value, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
    return value;
  }

  fs::path path_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_;
  std::string sheet_;
  std::vector<std::string> strings_;
  std::vector<Shown> styles_;
  double unix_epoch_day_ = 25569;
};

}  // namespace

std::string first_sheet_as_text(const fs::path& path) { return Workbook(path).text(); }

}  // namespace lambert::core
