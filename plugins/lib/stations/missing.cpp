#include "stations/missing.hpp"

#include <fmt/format.h>

#include <lambert/error.hpp>

namespace stations {

void Missing::raise(const std::string& path) const {
  if (!any()) return;
  std::vector<std::string> all = requests_;
  all.insert(all.end(), mentions_.begin(), mentions_.end());
  if (all.size() == 1) throw lambert::bad_input(path + ": " + all[0]);
  // An error has limited room, so any long list of columns goes last.
  std::ranges::stable_partition(all, [](const std::string& request) { return request.size() < 200; });
  throw lambert::bad_input(
      fmt::format("{}: {} settings are missing:\n  - {}", path, all.size(), fmt::join(all, "\n  - ")));
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;  // whole characters
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

}  // namespace stations
