#include "replies.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <lambert/strings.hpp>

namespace python {

std::optional<Reply> take_reply_to(std::uint64_t request, std::string& received) {
  for (std::size_t end = 0; (end = received.find('\n')) != std::string::npos;) {
    std::string line = received.substr(0, end);
    received.erase(0, end + 1);
    std::ranges::replace(line, '\f', '\n');
    for (const auto& [word, kind] : {std::pair("ok", Reply::Kind::ok), {"error", Reply::Kind::error}}) {
      const std::string start = fmt::format("{} {} ", request, word);
      if (line.starts_with(start)) return Reply{kind, line.substr(start.size())};
    }
  }
  return std::nullopt;
}

std::string as_traceback(std::string_view dump) {
  const std::size_t start = dump.rfind("Stack (most recent call first):");
  if (start == std::string_view::npos) return "";
  std::string frames;
  for (const std::string_view line : lambert::split(dump.substr(start), '\n')) {
    if (line.starts_with("  File \"") && !line.starts_with("  File \"<"))
      frames.insert(0, fmt::format("\n{}", line));
  }
  return frames.empty() ? "" : "\nTraceback (most recent call last):" + frames;
}

}  // namespace python
