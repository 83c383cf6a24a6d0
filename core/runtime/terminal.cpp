#include "runtime/terminal.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "runtime/clock.hpp"
#include "runtime/watch.hpp"

namespace lambert::core::terminal {
namespace {

constexpr std::string_view kClearLine = "\r\033[K";

bool is_terminal() {
  static const bool answer = isatty(STDERR_FILENO) != 0;
  return answer;
}

void put(std::string_view bytes) {
  while (!bytes.empty()) {
    pollfd out{STDERR_FILENO, POLLOUT, 0};
    if (BenchOpen::any() && poll(&out, 1, 20) <= 0) return;
    const ssize_t count = write(STDERR_FILENO, bytes.data(), std::min<std::size_t>(bytes.size(), 256));
    if (count < 0 && errno != EINTR) return;
    if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

}  // namespace

std::string harmless(std::string_view text) {
  std::string result(text);
  std::ranges::replace_if(
      result, [](unsigned char c) { return (c < ' ' && c != '\n') || c == 0x7F; }, ' ');
  return result;
}

void say(std::string_view message) {
  put(fmt::format("{}{}\n", is_terminal() ? kClearLine : "", harmless(message)));
}

Progress::Progress() : next_s_(wall_s()) {}

Progress::~Progress() {
  if (is_terminal()) put(kClearLine);
}

bool Progress::due(double fraction) const { return fraction >= next_fraction_ || wall_s() >= next_s_; }

void Progress::show(double fraction, const std::string& text) {
  fraction = std::clamp(fraction, 0.0, 1.0);
  if (!is_terminal()) {
    next_s_ = wall_s() + 60;
    next_fraction_ = std::floor(fraction * 10 + 1) / 10;
    return put(fmt::format("{:3.0f} %  {}\n", fraction * 100, harmless(text)));
  }
  next_s_ = wall_s() + 0.1;
  next_fraction_ = 2;
  constexpr int kWidth = 20;
  const int filled = static_cast<int>(fraction * kWidth);
  const std::string line = fmt::format("[{:#<{}}{:.<{}}] {:3.0f} %  {}", "", filled, "", kWidth - filled,
                                       fraction * 100, harmless(text));
  winsize size{};
  const std::size_t columns =
      ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
  put(fmt::format("{}{}", kClearLine, line.substr(0, columns - 1)));
}

}  // namespace lambert::core::terminal
