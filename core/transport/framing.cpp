#include "transport/framing.hpp"

#include <fmt/format.h>

namespace lambert::core {
namespace {

std::string end_bytes(const std::string& setting) {
  if (setting == "lf") return "\n";
  if (setting == "cr") return "\r";
  if (setting == "crlf") return "\r\n";
  if (setting == "nul") return {'\0'};
  return setting == "none" ? "" : setting;
}

std::string joined_lines(std::string_view text) {
  std::string joined;
  for (std::size_t at = 0; (at = text.find_first_not_of("\r\n", at)) != std::string_view::npos;) {
    const std::string_view line = text.substr(at, text.find_first_of("\r\n", at) - at);
    joined.append(joined.empty() ? "" : "\n").append(line);
    at += line.size();
  }
  return joined;
}

}  // namespace

Dialect::Dialect(const Value& settings)
    : send_end(end_bytes(settings.text_of("send_end"))),
      reply_end(end_bytes(settings.text_of("reply_end"))),
      prompts(settings.find("prompt") != nullptr),
      echoes(settings.number_of("echo") != 0) {
  if (prompts) reply_end = settings.text_of("prompt");
}

void Inbox::consume(std::size_t count) {
  bytes.erase(0, count);
  searched_ = 0;
  ended = ended && !bytes.empty();
}

std::optional<std::string> Inbox::take_bytes(std::size_t count) {
  if (count == 0 || bytes.size() < count) return std::nullopt;
  std::string message = bytes.substr(0, count);
  consume(count);
  return message;
}

std::optional<std::string> Inbox::take(const Framing& framing) {
  if (framing.exactly > 0) return take_bytes(framing.exactly);
  if (framing.frame != nullptr) {
    std::ptrdiff_t length = 0;
    while (!bytes.empty() && (length = (*framing.frame)(bytes)) < 0)
      consume(static_cast<std::size_t>(-length));
    return take_bytes(static_cast<std::size_t>(std::max<std::ptrdiff_t>(length, 0)));
  }
  // A blank line could not be told from the rest of a CR LF, so it is no message then.
  const bool either = framing.end == "cr_or_lf";
  if (either && searched_ == 0) consume(bytes.find_first_not_of("\r\n"));
  // Only a long reply is worth not searching again, and its end does not change as it comes.
  constexpr std::size_t kLong = 4096;
  const std::size_t end =
      either ? bytes.find_first_of("\r\n", searched_) : bytes.find(framing.end, searched_);
  if (end == std::string::npos && !(ended && !bytes.empty())) {
    searched_ = bytes.size() - std::min(bytes.size(), kLong);
    return std::nullopt;
  }
  std::string message = joined_lines(std::string_view(bytes).substr(0, end));
  consume(end == std::string::npos ? bytes.size() : end + (either ? 1 : framing.end.size()));
  return message;
}

Inbox::Echo Inbox::take_echo(std::string_view echo, bool is_line) {
  if (is_line && !echo.empty()) consume(bytes.find_first_not_of("\r\n"));
  if (bytes.size() < echo.size() + (is_line ? 1 : 0))
    return echo.starts_with(bytes) ? Echo::unfinished : Echo::other;
  // What follows tells the echo of "ens" from that of "ens?".
  if (!bytes.starts_with(echo) || (is_line && !contains("\r\n ", bytes.substr(echo.size(), 1))))
    return Echo::other;
  consume(echo.size());
  return Echo::taken;
}

bool Inbox::holds_something(const Framing& framing) const {
  return framing.is_text() ? bytes.find_first_not_of("\r\n") != std::string::npos : !bytes.empty();
}

std::string spelt_out(std::string_view bytes) {
  constexpr std::size_t kLongest = 80;
  std::string text;
  for (const char c : bytes.substr(0, kLongest)) {
    if (c == '\r' || c == '\n') {
      text += c == '\r' ? "\\r" : "\\n";
    } else {
      text +=
          c >= ' ' && c <= '~' ? std::string(1, c) : fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
    }
  }
  return bytes.size() > kLongest ? text + "..." : text;
}

}  // namespace lambert::core
