#include "transport/traffic.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include "runtime/log.hpp"
#include "text/text_stream.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

std::string escape(std::string_view bytes) {
  std::string text;
  for (const char c : bytes) {
    const auto byte = static_cast<unsigned char>(c);
    text += byte < ' ' || byte > '~' || c == '\\' ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
  }
  return text;
}

std::string unescape(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    unsigned byte = 0;
    const bool coded = text.starts_with("\\x") && text.size() >= 4 &&
                       std::from_chars(text.data() + 2, text.data() + 4, byte, 16).ptr == text.data() + 4;
    bytes += coded ? static_cast<char>(byte) : text[0];
    text.remove_prefix(coded ? 4 : 1);
  }
  return bytes;
}

constexpr std::string_view kTurns = "# sensors take turns";

bool took_turns(const fs::path& recording) {
  TextStream stream(recording);
  for (std::string_view lines; !(lines = stream.next()).empty();) {
    if (contains(lines, kTurns)) return true;
  }
  return false;
}

class ReplayPort final : public Port {
 public:
  ReplayPort(fs::path path, Services& services) : path_(std::move(path)), services_(services) {}

  void open(const PortOptions& /*options*/) override {
    stream_.emplace(path_);
    services_.turns.in_recording = services_.turns.in_recording.value_or(false) || took_turns(path_);
    rest_ = {};
    number_ = 0;
    advance();
  }
  void close() override { stream_.reset(); }

  bool replay_lacks(std::string_view command) const override { return mark_ != '>' || text_ != command; }

  std::optional<std::string> exchange(const Exchange& e) override {
    if (!e.has(LAMBERT_NO_REPLY)) services_.clock.check();
    if (e.command) {
      expect(*e.command);
    } else if (mark_ == '?') {
      services_.clock.advance_to(time_s_);
      advance();
    } else if (e.extra_s > 0) {
      throw differs("the driver listens, but the recording has no '?' here");
    }
    if (mark_ == '!') raise();
    if (e.has(LAMBERT_NO_REPLY) || (!e.command && mark_ != '<')) return std::nullopt;
    if (mark_ != '<')
      throw differs(
          fmt::format("the driver waits for a reply to '{}', but none was recorded", escape(*e.command)));
    std::string reply = text_;
    advance();
    return reply;
  }

 private:
  Error differs(const std::string& how) const {
    return fault(fmt::format("{}:{}: {}", path_.string(), number_, how));
  }

  void expect(std::string_view command) {
    if (mark_ == 0)
      throw differs(fmt::format("the driver sent '{}' after the end of the recording", escape(command)));
    if (mark_ != '>' || text_ != command) {
      throw differs(fmt::format("the driver sent '{}', but the recording has '{} {}'", escape(command), mark_,
                                escape(text_)));
    }
    services_.clock.advance_to(time_s_);
    advance();
  }

  [[noreturn]] void raise() {
    const std::string line = text_;
    advance();
    if (line.starts_with("stopped")) throw Error(LAMBERT_CANCELLED, "the recorded run was stopped here");
    throw Error(line.starts_with("timeout") ? LAMBERT_TIMEOUT : LAMBERT_FAULT,
                line.substr(line.find(' ') + 1));
  }

  // Reads the next line that is not a comment: "[TIME] MARK TEXT".
  void advance() {
    for (mark_ = 0; mark_ == 0 && stream_ && (!rest_.empty() || !(rest_ = stream_->next()).empty());) {
      std::string_view line = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(line.size() + 1);
      ++number_;
      if (trim(line).empty() || line.starts_with('#')) continue;
      time_s_ = take_number(line).value_or(0);
      line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
      if (line.empty() || !contains("<>!?", line.substr(0, 1))) {
        throw bad_input(
            fmt::format("{}:{}: expected '> COMMAND', '< REPLY' or '! ERROR'", path_.string(), number_));
      }
      mark_ = line[0];
      text_ = unescape(line.substr(std::min<std::size_t>(2, line.size())));
    }
  }

  fs::path path_;
  Services& services_;
  std::optional<TextStream> stream_;
  std::string_view rest_;
  std::string text_;
  double time_s_ = 0;
  int number_ = 0;
  char mark_ = 0;
};

}  // namespace

Recorder::Recorder(const fs::path& path, Services& services)
    : file_(path, O_WRONLY | O_CREAT | O_APPEND), services_(services) {}

void Recorder::record(const Exchange& exchange, const std::optional<std::string>& reply) {
  if (!exchange.command && !reply && exchange.extra_s <= 0) return;
  write(exchange, reply ? "< " + escape(*reply) : "");
}

void Recorder::record(const Exchange& exchange, const Error& error) {
  const char* kind = error.status() == LAMBERT_TIMEOUT ? "timeout" : "fault";
  write(exchange,
        fmt::format("! {} {}", error.status() == LAMBERT_CANCELLED ? "stopped" : kind, escape(error.what())));
}

void Recorder::write(const Exchange& exchange, const std::string& outcome) {
  // A replay does not wait for the operator, so what was said meanwhile is kept as comments.
  const char* aside = services_.person.waiting() ? "# " : "";
  const double time_s = std::round(services_.clock.real_s() * 1e6) / 1e6;
  if (!services_.person.waiting()) services_.clock.advance_to(time_s);
  std::string lines =
      fmt::format("{}{:.6f} {}\n", aside, time_s, exchange.command ? "> " + escape(*exchange.command) : "?");
  if (!outcome.empty()) lines += fmt::format("{}{}\n", aside, outcome);
  if (services_.turns.taken && !std::exchange(told_of_turns_, true))
    lines.insert(0, fmt::format("{}\n", kTurns));
  try {
    if (!failed_) file_.write(lines);
  } catch (const Error& e) {  // a full disk must not get between a driver and its stop command
    failed_ = true;
    log::warning(fmt::format("the recording ends here: {}", e.what()));
  }
}

std::unique_ptr<Port> replay_port(const fs::path& recording, Services& services) {
  return std::make_unique<ReplayPort>(recording, services);
}

}  // namespace lambert::core
