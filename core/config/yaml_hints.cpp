#include "config/yaml_hints.hpp"

#include <fmt/format.h>

#include "text/encoding.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

// Lines and columns count from 0 here.
struct Diagnosis {
  std::size_t line, column;
  std::string hint;
};

using SourceLines = std::vector<std::string_view>;

// Where a line's key or value starts, after the indentation and the dashes of lists.
std::size_t content_start(std::string_view line) {
  std::size_t start = line.find_first_not_of(' ');
  while (start != kNowhere && line.substr(start).starts_with("- "))
    start = line.find_first_not_of(' ', start + 1);
  return start == kNowhere || line[start] == '#' ? kNowhere : start;
}

// "samples:3" or "-read: ...", on the line where the parser stopped or the one before.
std::optional<Diagnosis> missing_space(const SourceLines& lines, std::size_t last) {
  std::size_t before = last;
  while (before > 0 && content_start(lines[--before]) == kNowhere) {
  }
  for (const std::size_t number : {before, last}) {
    const std::size_t start = content_start(lines[number]);
    if (start == kNowhere) continue;
    const std::string_view content = lines[number].substr(start);
    const std::size_t colon = content.find(':');
    if (colon == kNowhere) continue;
    const std::string_view key = content.substr(0, colon), value = content.substr(colon + 1);
    if (key.starts_with('-') && is_name(key.substr(1)))
      return Diagnosis{number, start, fmt::format("put a space after the dash: '- {}:'", key.substr(1))};
    if (is_name(key) && !trim(value).empty() && value[0] != ' ')
      return Diagnosis{number, start + colon,
                       fmt::format("put a space after the colon: '{}: {:.30}'", key, trim(value))};
  }
  return std::nullopt;
}

// A "{position}" that YAML takes for a mapping.
std::optional<Diagnosis> bare_placeholder(std::string_view line, std::size_t number, std::size_t column) {
  const std::size_t open = line.rfind('{', column), close = line.find('}', open);
  if (open == kNowhere || close == kNowhere || close + 2 < column ||
      !is_name(line.substr(open + 1, close - open - 1)))
    return std::nullopt;
  return Diagnosis{number, open,
                   fmt::format("text that holds {0} needs quotes here, as in \"GO {0}\"",
                               line.substr(open, close - open + 1))};
}

// The innermost bracket that is still open where the parser stopped, if it was opened on an earlier line.
std::optional<Diagnosis> open_bracket(const SourceLines& lines, std::size_t last, std::size_t column) {
  std::vector<Diagnosis> open;
  for (std::size_t number = 0; number <= last; ++number) {
    const std::string_view line = lines[number].substr(0, number == last ? column : kNowhere);
    for (std::size_t i = 0; i < line.size(); ++i) {
      const char c = line[i];
      const bool starts_word = i == 0 || contains(" [{,", line.substr(i - 1, 1));
      if (c == '#' && starts_word) break;
      if ((c == '"' || c == '\'') && starts_word) i = std::min(line.find(c, i + 1), line.size());
      if (c == '[' || c == '{') open.push_back({number, i, fmt::format("this '{}' is not closed", c)});
      if ((c == ']' || c == '}') && !open.empty()) open.pop_back();
    }
  }
  return open.empty() ? std::nullopt : std::optional(open.back());
}

Diagnosis diagnose(const SourceLines& lines, std::size_t number, std::size_t column,
                   const std::string& complaint) {
  const std::string_view line = lines[number];
  const auto here = [&](const char* hint) { return Diagnosis{number, column, hint}; };
  if (contains(complaint, "escape"))
    return here("a backslash is special in double quotes; use single quotes, or write a path with /");
  if (contains(complaint, "anchor") || contains(complaint, "alias"))
    return here("text that starts with * or & needs quotes, as in \"*RST\"");
  if (contains(complaint, "EOF in scalar")) return here("a quote is not closed");
  if (const auto found = bare_placeholder(line, number, column)) return *found;
  const std::optional<Diagnosis> bracket = open_bracket(lines, number, column);
  if (bracket && column < line.size() && line[column] == '?')
    return here("between brackets, text that holds ? needs quotes, as in \"POS?\"");
  if (const auto found = bracket ? std::nullopt : missing_space(lines, number)) return *found;
  if (contains(complaint, "illegal flow end"))
    return bracket ? *bracket : here("this bracket closes nothing; text that holds one needs quotes");
  if (bracket && bracket->line == number && !trim(line.substr(std::min(column, line.size()))).empty())
    return here("a comma or a closing bracket is missing, or this text needs quotes");
  if (bracket) return *bracket;
  const std::size_t start = content_start(line);
  if (start != kNowhere && line.find(": ", start) < column)
    return here("text that holds ': ', or starts with a mark, needs quotes");
  return {number, std::min(line.find_first_not_of(' '), column),
          "check the indentation: the keys of one step or device start in the same column, as do the dashes "
          "of a list"};
}

}  // namespace

Error syntax_error(const std::string& text, Place place, const std::string& complaint) {
  constexpr std::size_t kMostBefore = 80, kMostShown = 120;
  const SourceLines lines = split(text, '\n');
  const std::size_t stopped = std::min(static_cast<std::size_t>(place.line), lines.size()) - 1;
  const Diagnosis found = diagnose(lines, stopped, static_cast<std::size_t>(place.column) - 1, complaint);
  place.line = static_cast<int>(found.line) + 1;
  place.column = static_cast<int>(found.column) + 1;

  const std::string_view line = lines[found.line];
  const std::size_t column = std::min(found.column, line.size()),
                    from = column - std::min(column, kMostBefore);
  const auto shown = [&](std::size_t length) {
    std::string part = as_utf8(std::string(line.substr(from, length)));
    std::ranges::replace_if(
        part, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
    return part;
  };
  const auto before = std::ranges::count_if(shown(column - from), [](char c) { return (c & 0xC0) != 0x80; });
  return error_at(place, fmt::format("not valid YAML: {}\n    {}\n    {}^", found.hint, shown(kMostShown),
                                     std::string(static_cast<std::size_t>(before), ' ')));
}

}  // namespace lambert::core
