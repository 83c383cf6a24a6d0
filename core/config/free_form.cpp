#include "config/free_form.hpp"

#include <fmt/format.h>

#include <lambert/strings.hpp>

namespace lambert::core {
namespace {

std::string json_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    result += code < ' ' || c == '"' || c == '\\' ? fmt::format("\\u{:04x}", code) : std::string(1, c);
  }
  return result + '"';
}

std::string json_scalar(const std::string& text) {
  const std::string word = lower(text);
  if (word == "true" || word == "yes" || word == "on") return "true";
  if (word == "false" || word == "no" || word == "off") return "false";
  if (word.starts_with("0x")) {
    std::uint64_t whole = 0;
    const auto [end, error] = std::from_chars(word.data() + 2, word.data() + word.size(), whole, 16);
    if (error == std::errc() && end == word.data() + word.size()) return std::to_string(whole);
  }
  const std::string digits = word.substr(word.starts_with('+') || word.starts_with('-') ? 1 : 0);
  if (!digits.empty() && digits.find_first_not_of("0123456789") == std::string::npos) {
    const bool padded = digits.size() > 1 && digits[0] == '0';  // such as a serial number
    return padded ? json_string(text) : (word[0] == '-' ? word : digits);
  }
  const auto number = to_number(word);
  if (!number) return json_string(text);
  const std::string written = to_text(*number);
  return written.find_first_of(".e") == std::string::npos ? written + ".0" : written;
}

}  // namespace

std::string json_text(const Node& node) {
  if (node.is(Node::Kind::null)) return "null";
  if (node.is(Node::Kind::scalar)) return node.quoted ? json_string(node.text) : json_scalar(node.text);
  const bool is_map = node.is(Node::Kind::map);
  std::vector<std::string> items;
  items.reserve(node.items.size());
  for (const Node& item : node.items)
    items.push_back((is_map ? json_string(item.key) + ": " : "") + json_text(item));
  if (is_map) std::ranges::sort(items);  // so that equal mappings are equal text
  return fmt::format("{}{}{}", is_map ? '{' : '[', fmt::join(items, ", "), is_map ? '}' : ']');
}

}  // namespace lambert::core
