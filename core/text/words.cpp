#include "text/words.hpp"

#include <fast_float/fast_float.h>
#include <fmt/chrono.h>
#include <fmt/format.h>

#include <numeric>

namespace lambert::core {
namespace {

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_name_part(char c) { return is_letter(c) || (c >= '0' && c <= '9') || c == '_'; }

// Edit distance, with a swap of two neighbours counted as one edit.
std::size_t distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::optional<double> take_number(std::string_view& text, char decimal_mark) {
  std::string_view rest = text;
  double sign = 1;
  for (const std::string_view mark : {"+", "\u2212", "\u2013"}) {
    if (!rest.starts_with(mark)) continue;
    rest.remove_prefix(mark.size());
    if (rest.starts_with('-')) return std::nullopt;
    sign = mark == "+" ? 1 : -1;
    break;
  }
  double value = 0;
  const auto [end, error] =
      fast_float::from_chars_advanced(rest.data(), rest.data() + rest.size(), value,
                                      fast_float::parse_options(fast_float::general, decimal_mark));
  if (error != std::errc() || !std::isfinite(value)) return std::nullopt;
  text = rest.substr(static_cast<std::size_t>(end - rest.data()));
  return sign * value;
}

std::optional<double> parse_number(std::string_view text, char decimal_mark) {
  text = trim(text);
  const auto value = take_number(text, decimal_mark);
  return text.empty() ? value : std::nullopt;
}

bool is_name(std::string_view text) {
  return !text.empty() && text.size() <= 64 && is_letter(text[0]) && std::ranges::all_of(text, is_name_part);
}

std::string file_name_from(std::string_view text) {
  std::string name(text.substr(0, 64));
  std::ranges::replace_if(
      name, [](char c) { return !is_name_part(c); }, '-');
  name.erase(0, name.find_first_not_of('-'));
  return name.empty() ? "unnamed" : name;
}

std::string suggestion(std::string_view typed, const std::vector<std::string>& known) {
  const std::string word = lower(typed.substr(0, 64));
  const std::string* best = nullptr;
  std::size_t least = std::max<std::size_t>(1, word.size() / 3) + 1;
  for (const std::string& candidate : known) {
    const std::size_t edits = distance(word, lower(candidate));
    if (edits < least) std::tie(least, best) = std::pair(edits, &candidate);
  }
  if (best != nullptr) return fmt::format(" (did you mean '{}'?)", *best);
  if (known.empty() || known.size() > 16) return "";
  if (known.size() == 1) return fmt::format(" (expected {})", known[0]);
  return fmt::format(" (expected {} or {})", fmt::join(known.begin(), known.end() - 1, ", "), known.back());
}

std::string duration_text(double seconds) {
  const auto whole = std::llround(std::clamp(seconds, 0.0, 1e15));
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole % 3600 / 60);
}

std::string utc_now() { return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr))); }

}  // namespace lambert::core
