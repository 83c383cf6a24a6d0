#include "report/typeset.hpp"

#include <fmt/format.h>

#include <cctype>

#include "report/svg_plot.hpp"

namespace lambert::core {
namespace {

bool is_word_part(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

std::string words_html(std::string_view name) {
  if (name == "f_b" || name == "f_d") return sentence_html(name);
  if (name == "En") return "<i>E</i><sub>n</sub>";
  if (name == "u" || name == "U") return fmt::format("<i>{}</i>", name);
  if (name.starts_with("u_") || name.starts_with("U_"))
    return fmt::format("<i>{}</i>({})", name[0], words_html(name.substr(2)));
  return escape_markup(replace_all(std::string(name), "_", " "));
}

}  // namespace

std::string sentence_html(std::string_view text) {
  std::string html = escape_markup(text);
  for (std::size_t at = 0; (at = html.find("f_", at)) != std::string::npos; ++at) {
    const bool starts = at == 0 || (!is_word_part(html[at - 1]) && html[at - 1] != '.');
    if (starts && (html[at + 2] == 'b' || html[at + 2] == 'd') && !is_word_part(html[at + 3]))
      html.replace(at, 3, fmt::format("<i>f</i><sub>{}</sub>", html[at + 2]));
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

std::string css_string(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    escaped += is_word_part(c) || byte >= 0x80 ? std::string(1, c) : fmt::format("\\{:x} ", byte);
  }
  return escaped;
}

}  // namespace lambert::core
