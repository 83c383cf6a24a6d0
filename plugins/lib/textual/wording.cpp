#include "textual/wording.hpp"

#include <fmt/format.h>
#include <regex.h>

#include <array>

namespace textual {

std::string filled(std::string command, const Values& values) {
  for (const auto& [name, text] : values)
    command = lambert::replace_all(std::move(command), fmt::format("{{{}}}", name), text);
  return command;
}

Values values_of(const lambert::Settings& s) {
  Values values;
  for (const lambert::Settings& value : s.items("values")) {
    try {
      values[value.name()] = checked_word(value.text());
    } catch (const lambert::Error& e) {
      throw value.refuse("", e.what());
    }
  }
  return values;
}

std::string number_text(double value, int decimals) {
  if (!std::isfinite(value)) throw lambert::bad_input("only a finite number can be sent");
  std::string text = fmt::format("{:.{}f}", value, decimals);
  if (decimals > 0) text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text == "-0" ? "0" : text;
}

std::string checked_word(const std::string& text) {
  if (!text.empty() &&
      lambert::lower(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.+-") == std::string::npos)
    return text;
  throw lambert::bad_input(
      fmt::format("'{}' cannot go into a command: a value may hold only letters, digits and _ . + -",
                  lambert::printable(text)));
}

struct Pattern::Compiled {
  regex_t regex{};
};

Pattern::Pattern(const lambert::Settings& parent, const char* key, const Values& values) {
  Values literal;
  for (const auto& [name, word] : values)
    literal[name] = lambert::replace_all(lambert::replace_all(word, ".", "[.]"), "+", "[+]");
  text_ = filled(parent.text(key), literal);
  if (text_ == "(.*)") return;
  auto fresh = std::make_unique<Compiled>();
  if (const int code = regcomp(&fresh->regex, text_.c_str(), REG_EXTENDED)) {
    std::array<char, 128> why{};
    regerror(code, &fresh->regex, why.data(), why.size());
    throw parent.refuse(key, fmt::format("'{}' is not a regular expression: {}", text_, why.data()));
  }
  compiled_ = {fresh.release(), [](Compiled* compiled) { regfree(&compiled->regex), delete compiled; }};
}

std::optional<Pattern> Pattern::if_given(const lambert::Settings& parent, const char* key,
                                         const Values& values) {
  return parent.has(key) ? std::optional(Pattern(parent, key, values)) : std::nullopt;
}

// A zero byte would hide the rest of a garbled reply, and leave the start of a number.
std::optional<std::string> Pattern::find(std::string_view text) const {
  const std::string whole(text);
  if (!compiled_) return whole;
  std::array<regmatch_t, 2> found{};
  if (text.find('\0') != std::string_view::npos ||
      regexec(&compiled_->regex, whole.c_str(), found.size(), found.data(), 0) != 0)
    return std::nullopt;
  const regmatch_t& part = found[found[1].rm_so >= 0 ? 1 : 0];
  return whole.substr(static_cast<std::size_t>(part.rm_so),
                      static_cast<std::size_t>(part.rm_eo - part.rm_so));
}

bool Pattern::matches(std::string_view text) const {
  return !compiled_ || regexec(&compiled_->regex, std::string(text).c_str(), 0, nullptr, 0) == 0;
}

std::optional<double> Pattern::number_in(std::string_view text) const {
  return lambert::to_number(find(text).value_or(""));
}

Commands::Commands(const lambert::Settings& parent, const char* key, const Values& fixed,
                   const Lines& later) {
  std::vector<lambert::Settings> items = parent.items(key);
  if (items.empty() && parent.has(key) && !parent.text(key).empty()) items.push_back(parent.group(key));
  Values blanks;
  for (const std::string& name : later) blanks[name] = "";
  for (const lambert::Settings& item : items) {
    const std::string rest = filled(commands_.emplace_back(filled(item.text(), fixed)), blanks);
    if (const std::size_t open = rest.find('{'); open != std::string::npos) {
      throw item.refuse("", fmt::format("'{}' has no value; add it under 'values'",
                                        rest.substr(open, rest.find('}', open) - open + 1)));
    }
    if (rest.find_first_of("\r\n") != std::string::npos)
      throw item.refuse("", "a command is one line; write a list for several");
  }
}

Lines Commands::with(const Values& values) const {
  Lines result;
  result.reserve(commands_.size());
  for (const std::string& command : commands_) result.push_back(filled(command, values));
  return result;
}

void Commands::require(const lambert::Settings& parent, const char* key, const std::string& name) const {
  const std::string blank = "{" + name + "}";
  if (std::ranges::none_of(commands_,
                           [&](const std::string& line) { return lambert::contains(line, blank); }))
    throw parent.refuse(key, fmt::format("'{}' must say where the {} goes, with {}", key, name, blank));
}

std::string query_of(const lambert::Settings& group, const Values& fixed, const Lines& later) {
  const Commands query(group, "query", fixed, later);
  if (query.empty()) throw group.refuse("query", "the query is empty");
  return query.with().front();
}

}  // namespace textual
