#include "arguments.hpp"

#include <utility>

#include <lambert/strings.hpp>

namespace emulator {
namespace {

constexpr Refusal kSyntax{-102, "Syntax error"};

std::string_view short_form(std::string_view keyword) {
  return keyword.substr(0, keyword.find_first_of("abcdefghijklmnopqrstuvwxyz"));
}

// "#h1f", "#q17" or "#b101".
double parse_based(const std::string& text) {
  if (text.size() < 3 || !lambert::contains("hqb", text.substr(1, 1))) throw Refusal(kSyntax);
  unsigned value = 0;
  const int base = text[1] == 'h' ? 16 : (text[1] == 'q' ? 8 : 2);
  const auto [end, error] = std::from_chars(text.data() + 2, text.data() + text.size(), value, base);
  if (error != std::errc() || *end != '\0') throw Refusal(kSyntax);
  return value;
}

double parse_value(const std::string& text, std::string_view unit) {
  if (text.starts_with('#')) return parse_based(text);
  const std::size_t digits = text.find_last_of("0123456789.") + 1;
  const auto value = lambert::to_number(text.substr(0, digits));
  if (!value) throw Refusal(kSyntax);
  const std::string_view suffix = lambert::trim(std::string_view(text).substr(digits));
  if (suffix.empty()) return *value;
  if (unit.empty()) throw Refusal{-138, "Suffix not allowed"};
  const double scale_of_m = unit == "ohm" ? 1e6 : 1e-3;
  for (const auto& [prefix, scale] : {std::pair("", 1.0), {"u", 1e-6}, {"m", scale_of_m}, {"k", 1e3}}) {
    if (suffix == prefix + std::string(unit)) return *value * scale;
  }
  throw Refusal{-131, "Invalid suffix"};
}

}  // namespace

bool is_keyword(std::string_view word, std::string_view keyword) {
  using lambert::lower;
  return lower(word) == lower(keyword) || lower(word) == lower(short_form(keyword));
}

std::vector<std::string> split_outside(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  char closing = 0;
  for (const char c : text) {
    if (closing == 0 && c == separator) {
      parts.emplace_back();
      continue;
    }
    parts.back() += c;
    if (c == closing) {
      closing = 0;
    } else if (closing == 0 && (c == '"' || c == '\'' || c == '(')) {
      closing = c == '(' ? ')' : c;
    }
  }
  for (std::string& part : parts) part = std::string(lambert::trim(part));
  return parts;
}

Arguments::Arguments(std::string_view text) {
  if (lambert::trim(text).empty()) return;
  values_ = split_outside(text, ',');
  if (std::ranges::any_of(values_, &std::string::empty)) throw Refusal(kSyntax);
  const std::string& last = values_.back();
  if (!last.starts_with('(')) return;
  if (!last.starts_with("(@") || !last.ends_with(')'))
    throw Refusal{309, "Incorrectly formatted channel list"};
  channel_list = last.substr(2, last.size() - 3);
  values_.pop_back();
}

const std::string& Arguments::text(std::size_t index) const {
  if (index >= size()) throw Refusal(kMissing);
  return values_[index];
}

double Arguments::number(std::size_t index, double minimum, double maximum, std::string_view unit) const {
  if (is_limit(index)) return is(index, "MINimum") ? minimum : maximum;
  const double value = parse_value(lambert::lower(text(index)), unit);
  if (value < minimum || value > maximum) throw Refusal(kOutOfRange);
  return value;
}

int Arguments::integer(std::size_t index, int minimum, int maximum) const {
  const double value = number(index, minimum, maximum);
  if (value != std::floor(value)) throw Refusal(kIllegal);
  return static_cast<int>(value);
}

int Arguments::one_of(std::size_t index, const std::vector<int>& values) const {
  const auto found = std::ranges::find(values, parse_value(lambert::lower(text(index)), ""));
  if (found == values.end()) throw Refusal(kIllegal);
  return *found;
}

bool Arguments::boolean(std::size_t index) const {
  const std::string word = choice(index, {"ON", "1", "OFF", "0"});
  return word == "ON" || word == "1";
}

std::string Arguments::choice(std::size_t index, const std::vector<std::string_view>& keywords) const {
  for (const std::string_view keyword : keywords) {
    if (is_keyword(text(index), keyword)) return std::string(short_form(keyword));
  }
  throw Refusal(kIllegal);
}

}  // namespace emulator
