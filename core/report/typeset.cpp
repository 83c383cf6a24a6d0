#include "report/typeset.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "report/svg_plot.hpp"

namespace lambert::core {
namespace {

bool is_word_part(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

bool is_ascii_letter(char c) { return std::isalpha(static_cast<unsigned char>(c)) != 0; }

// A letter with a letter as its subscript, such as x_i.
bool is_symbol(std::string_view word) {
  return word.size() == 3 && is_ascii_letter(word[0]) && word[1] == '_' && is_ascii_letter(word[2]);
}

std::string symbol_html(char letter, char subscript) {
  return fmt::format("<i>{}</i><sub>{}</sub>", letter, subscript);
}

// Besides symbols, it knows the notation of uncertainty: u, U, and the normalised error.
std::string words_html(std::string_view name) {
  if (name == "En") return symbol_html('E', 'n');
  if (name == "u" || name == "U") return fmt::format("<i>{}</i>", name);
  if (name.starts_with("u_") || name.starts_with("U_"))
    return fmt::format("<i>{}</i>({})", name[0], words_html(name.substr(2)));
  if (is_symbol(name)) return symbol_html(name[0], name[2]);
  return escape_markup(replace_all(std::string(name), "_", " "));
}

}  // namespace

std::string sentence_html(std::string_view text) {
  const std::string escaped = escape_markup(text);
  std::string html;
  for (auto at = escaped.begin(); at != escaped.end();) {
    const std::string_view word(at, std::find_if_not(at, escaped.end(), is_word_part));
    const bool is_key = html.ends_with('.');  // as in STAGE.NAME, which is shown as it must be typed
    if (is_symbol(word) && !is_key) {
      html += symbol_html(word[0], word[2]);
      at += 3;
    } else {
      html += word.empty() ? std::string_view(at, at + 1) : word;
      at += std::max<std::ptrdiff_t>(1, std::ssize(word));
    }
  }
  return html;
}

std::string heading_html(std::string_view column) {
  std::string unit;
  for (const auto& [suffix, sign] : {std::pair<std::string_view, const char*>("_pct", "%"),
                                     {"_deg", "°"},
                                     {"_nm", "nm"},
                                     {"_W_m2", "W/m²"}}) {
    if (!unit.empty() || !column.ends_with(suffix)) continue;
    column.remove_suffix(suffix.size());
    unit = fmt::format("&nbsp;({})", sign);
  }
  std::string html = words_html(column);
  const bool is_word = html.size() > 2 && html[1] != ' ';  // a symbol keeps its case
  if (is_word) html[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(html[0])));
  return html + unit;
}

std::string path_as_link(std::string_view path) {
  std::string link;
  for (const char c : path)
    link += is_word_part(c) || c == '/' || c == '.' || c == '-'
                ? std::string(1, c)
                : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return link;
}

std::string css_string(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    escaped += is_word_part(c) || byte >= 0x80 ? std::string(1, c) : fmt::format("\\{:x} ", byte);
  }
  return escaped;
}

}  // namespace lambert::core
