#include "report/dsi.hpp"

#include <fmt/format.h>

#include <map>
#include <vector>

#include <lambert/strings.hpp>

namespace lambert::core {
namespace {

using DsiNames = std::map<std::string_view, std::string_view>;
using Powers = std::vector<std::pair<std::string, int>>;

std::optional<std::string> dsi_word(std::string_view symbol) {
  static const DsiNames kBare{{"%", "percent"},        {"%RH", "percent"}, {"ppm", "ppm"},
                              {"deg", "degree"},       {"°", "degree"},    {"degC", "degreecelsius"},
                              {"°C", "degreecelsius"}, {"kg", "kilogram"}, {"min", "minute"},
                              {"h", "hour"},           {"d", "day"}};
  static const DsiNames kUnits{{"m", "metre"},    {"s", "second"},     {"A", "ampere"},  {"K", "kelvin"},
                               {"cd", "candela"}, {"mol", "mole"},     {"g", "gram"},    {"W", "watt"},
                               {"V", "volt"},     {"J", "joule"},      {"Hz", "hertz"},  {"Pa", "pascal"},
                               {"ohm", "ohm"},    {"Ω", "ohm"},        {"C", "coulomb"}, {"lx", "lux"},
                               {"lm", "lumen"},   {"sr", "steradian"}, {"rad", "radian"}};
  static const DsiNames kPrefixes{
      {"", ""},         {"f", "\\femto"},      {"p", "\\pico"},       {"n", "\\nano"},
      {"u", "\\micro"}, {"\u00B5", "\\micro"}, {"\u03BC", "\\micro"}, {"m", "\\milli"},
      {"c", "\\centi"}, {"h", "\\hecto"},      {"k", "\\kilo"},       {"M", "\\mega"},
      {"G", "\\giga"}};
  if (kBare.contains(symbol)) return fmt::format("\\{}", kBare.at(symbol));
  for (const auto& [sign, prefix] : kPrefixes) {
    if (symbol.starts_with(sign) && kUnits.contains(symbol.substr(sign.size())))
      return fmt::format("{}\\{}", prefix, kUnits.at(symbol.substr(sign.size())));
  }
  return std::nullopt;
}

bool take_sign(std::string_view& text, char sign) {
  if (!text.starts_with(sign)) return false;
  text.remove_prefix(1);
  return true;
}

int take_power(std::string_view& text) {
  take_sign(text, '^');
  int power = 1;
  text.remove_prefix(static_cast<std::size_t>(
      std::from_chars(text.data(), text.data() + text.size(), power).ptr - text.data()));
  return power;
}

std::optional<Powers> take_product(std::string_view& text);

std::optional<Powers> take_factor(std::string_view& text) {
  if (take_sign(text, '1')) return text.empty() || text[0] == '/' ? std::optional(Powers()) : std::nullopt;
  if (take_sign(text, '(')) {
    const std::optional<Powers> inner = take_product(text);
    return take_sign(text, ')') ? inner : std::nullopt;
  }
  const std::string_view symbol = text.substr(0, text.find_first_of(" .*/()^-0123456789"));
  text.remove_prefix(symbol.size());
  const std::optional<std::string> word = dsi_word(symbol);
  return word ? std::optional(Powers{{*word, 1}}) : std::nullopt;
}

// A slash divides by the next factor alone, as in W/m2/nm.
std::optional<Powers> take_product(std::string_view& text) {
  Powers all;
  while (!(text = trim(text)).empty() && text[0] != ')') {
    const int sign = take_sign(text, '/') ? -1 : 1;
    if (!take_sign(text, '*')) take_sign(text, '.');
    const std::optional<Powers> factor = take_factor(text = trim(text));
    const int power = take_power(text);
    if (!factor || std::abs(power) > 9) return std::nullopt;
    for (const auto& [word, own] : *factor) all.emplace_back(word, own * power * sign);
  }
  return all;
}

}  // namespace

std::optional<std::string> to_dsi(std::string_view unit) {
  constexpr std::size_t kLongest = 32;
  std::string plain(unit);
  for (const auto& [sign, ascii] : {std::pair("⁻", "-"), {"¹", "1"}, {"²", "2"}, {"³", "3"}, {"·", " "}})
    plain = replace_all(std::move(plain), sign, ascii);
  std::string_view rest = plain;
  const std::optional<Powers> powers = plain.size() <= kLongest ? take_product(rest) : std::nullopt;
  if (!powers || !rest.empty()) return std::nullopt;
  std::string text;
  for (const auto& [word, power] : *powers)
    text += power == 1 ? word : fmt::format("{}\\tothe{{{}}}", word, power);
  return text.empty() ? "\\one" : text;
}

}  // namespace lambert::core
