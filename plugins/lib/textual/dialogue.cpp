#include "textual/dialogue.hpp"

#include <fmt/format.h>

namespace textual {
namespace {

constexpr int kAttempts = 3, kDeepestQueue = 32;

// The code of an entry of a SCPI error queue, such as -113,"Undefined header".
std::optional<double> error_code(std::string_view reply) {
  const std::size_t comma = reply.find(',');
  if (comma == std::string_view::npos || !lambert::trim(reply.substr(comma + 1)).starts_with('"'))
    return std::nullopt;
  return lambert::to_number(reply.substr(0, comma));
}

lambert::Error refusal(const std::string& command, const std::string& errors) {
  return lambert::fault(fmt::format("the instrument refused '{}': {}", command, errors));
}

}  // namespace

void Dialogue::describe(lambert::Description& d) {
  lambert::Parameter& identity =
      d.group("identity", "How to check that it is the right instrument").optional();
  identity.text("query", "What to send").otherwise("'*IDN?'");
  identity.text("pattern", "Regular expression that the reply must hold");
  lambert::Parameter& errors =
      d.group("errors", "How to ask for errors, after commands and bad replies").optional();
  errors.text("query", "What to send").otherwise("'SYST:ERR?'");
  errors.text("none", "Regular expression for the reply when there is none").otherwise("'^[+]?0(,|$)'");
  errors.text("detail", "What to ask then, if the reply says only that there is one").optional();
  errors.text("harmless", "Regular expression for errors that do not matter").optional();
  d.text("acknowledge", "Regular expression for the reply to a command, if every command gets one")
      .optional();
  d.text("unasked", "Regular expression for lines that it sends of its own accord").optional();
  d.boolean("prove", "Whether to prove each reply, by asking for errors or the identity after it")
      .otherwise("yes");
}

Dialogue::Dialogue(const lambert::Settings& s, const Values& values)
    : settings_(s),
      connection_(s.connection("connection")),
      acknowledge_(Pattern::if_given(s, "acknowledge", values)),
      unasked_(Pattern::if_given(s, "unasked", values)),
      prompts_(s.group("connection").has("prompt")),
      echoes_(s.group("connection").boolean("echo")),
      proves_(s.boolean("prove")) {
  if (s.has("identity")) {
    identity_.emplace(s.group("identity"), "pattern", values);
    identity_query_ = query_of(s.group("identity"), values);
  }
  if (s.has("errors")) {
    no_error_.emplace(s.group("errors"), "none", values);
    harmless_ = Pattern::if_given(s.group("errors"), "harmless", values);
    errors_query_ = query_of(s.group("errors"), values);
    for (const std::string& query : Commands(s.group("errors"), "detail", values).with())
      detail_query_ = query;
  }
  declare_protocol("", {});
}

// An error that the fence brings counts as unasked, so that it is kept.
void Dialogue::declare_protocol(std::string fence, lambert::MessageTest is_fence_reply) {
  fenced_ = !fence.empty();
  errors_fence_ = fenced_ && fence == errors_query_;
  lambert::Protocol protocol{.fence = std::move(fence), .is_fence_reply = std::move(is_fence_reply)};
  if (unasked_ || errors_fence_) {
    protocol.unasked = [unasked = unasked_, errors = errors_fence_](std::string_view line) {
      return (errors && error_code(line).value_or(0) != 0) || (unasked && unasked->matches(line));
    };
  }
  connection_.set_protocol(std::move(protocol));
}

void Dialogue::identify() {
  declare_protocol("", {});
  if (!identity_) return;
  std::string identity;
  for (int attempt = 1;; ++attempt) {
    try {
      identity = exchange(
          identity_query_, [&](std::string_view line) { return identity_->matches(line); }, 0, false);
      break;
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT || (!refused_ && attempt == kAttempts)) throw;
      if (refused_ && attempt > 1) {
        const bool echo = refused_ == identity_query_;
        throw lambert::fault(
            fmt::format("expected an instrument that matches '{}', but found '{}'; {}", identity_->text(),
                        lambert::printable(*refused_),
                        echo ? "it repeats commands, so give the connection 'echo: yes'" : "check the port"));
      }
    }
  }
  settings_.host().note("identity", identity);
  if (lambert::to_number(identity) || identity.empty()) return;  // a reading could look the same
  // Parts of it may change, such as a status.
  declare_protocol(identity_query_, [identity, pattern = *identity_](std::string_view line) {
    return line == identity ||
           (line.size() == identity.size() && pattern.find(line) == pattern.find(identity));
  });
}

void Dialogue::drop_old_errors() {
  if (!no_error_) return;
  Lines errors;
  std::string reply;
  for (int i = 0; i < kDeepestQueue && (i == 0 || !connection_.replay_lacks(errors_query_)); ++i) {
    insist([&] { reply = exchange(errors_query_, {}, 0, false); });
    if (no_error_->matches(reply)) break;
    add_error(errors, detail_query_.empty() ? reply : ask_insistently(detail_query_));
  }
  if (!errors.empty())
    settings_.host().warn(fmt::format("errors from before this connection: {}", fmt::join(errors, "; ")));
  // The better fence: its reply is shorter, and tells more.
  if (error_code(reply) == 0)
    declare_protocol(errors_query_, [](std::string_view line) { return error_code(line).has_value(); });
}

std::string Dialogue::exchange(const std::string& line, const lambert::MessageTest& sound, double extra_s,
                               bool prove) {
  refused_.reset();
  const auto accepts = [&](std::string_view message) {
    if (!sound || sound(message)) return true;
    refused_ = message;  // only for a message, so a replay does the same without it
    return false;
  };
  in_doubt_ = true;
  std::string reply =
      connection_.ask(line, {.extra_s = extra_s, .accepts = accepts, .prove = prove && proves_});
  in_doubt_ = false;
  if (accepts(reply)) return reply;
  throw lambert::Error(LAMBERT_TIMEOUT, fmt::format("the recorded reply '{}' to '{}' is not the one expected",
                                                    lambert::printable(reply), line));
}

void Dialogue::blurt(const Lines& commands) {
  for (const std::string& command : commands) connection_.send(command);
  if (!commands.empty() && (acknowledge_ || prompts_)) connection_.distrust();
}

void Dialogue::tell(const Lines& commands, double extra_s) {
  for (const std::string& command : commands) {
    if (!acknowledge_ && !prompts_) {
      const bool doubt = std::exchange(in_doubt_, true);
      connection_.send_checked(command);
      in_doubt_ = doubt;
      continue;
    }
    try {
      exchange(
          command,
          [&](std::string_view reply) {
            return acknowledge_ ? acknowledge_->matches(reply) : lambert::trim(reply).empty();
          },
          extra_s, true);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT) throw;
      const std::optional<std::string> answer = refused_;
      if (const std::string errors = errors_behind_silence(); !errors.empty()) throw refusal(command, errors);
      if (!answer) throw;
      const char* advice = acknowledge_ ? "" : " (if that is its consent, add 'acknowledge')";
      if (answer->starts_with(command)) advice = " (it repeats commands, so give the connection 'echo: yes')";
      throw refusal(command, lambert::printable(*answer) + advice);
    }
  }
}

void Dialogue::order(const Lines& commands, double extra_s) {
  tell(commands, extra_s);
  if (commands.empty()) return;
  if (const std::string errors = read_errors(extra_s, kAttempts); !errors.empty())
    throw refusal(fmt::format("{}", fmt::join(commands, "', '")), errors);
}

std::string Dialogue::ask(const std::string& query, const lambert::MessageTest& sound, double extra_s) {
  asked_ = query;
  std::string reply = exchange(query, sound, extra_s, true);
  Lines errors;
  add_errors_from_fence(errors);
  if (errors.empty()) return reply;
  throw lambert::fault(fmt::format("after '{}' the instrument reports {}", query, fmt::join(errors, "; ")));
}

void Dialogue::insist(const std::function<void()>& questions, const std::string& advice) {
  std::string trouble;
  asked_.clear();
  for (int attempt = 1; attempt <= kAttempts; ++attempt) {
    try {
      return questions();
    } catch (const lambert::Error& e) {
      const bool step_lost = e.status() == LAMBERT_FAULT && in_doubt_ && !fenced_ && !trouble.empty();
      if (e.status() != LAMBERT_TIMEOUT && !step_lost) throw;
      if (step_lost) attempt = kAttempts;
      if (trouble.empty()) trouble = e.what() + (refused_ ? "; check 'pattern'" : advice);
      if (step_lost)
        trouble +=
            ". It was not asked again, since a late reply could pass for the next; 'identity' or 'errors' in "
            "its description would allow that";
      if (attempt < kAttempts) settings_.host().info(std::string("trying again: ") + e.what());
    }
    // Without a fence, a late reply could pass for an error, so they are asked for only at the end.
    if (asked_.empty() || (!fenced_ && attempt < kAttempts)) continue;
    const std::string errors = errors_behind_silence();
    if (!errors.empty()) throw refusal(asked_, fenced_ ? errors : fmt::format("{}; {}", errors, trouble));
  }
  throw lambert::Error(LAMBERT_TIMEOUT, trouble);
}

std::string Dialogue::ask_insistently(const std::string& query, const lambert::MessageTest& sound,
                                      double extra_s) {
  std::string reply;
  insist([&] { reply = ask(query, sound, extra_s); });
  return reply;
}

void Dialogue::add_error(Lines& errors, const std::string& entry) const {
  // A query that was given up leaves one of these behind.
  const bool mere_trace = error_code(entry) == -410 || error_code(entry) == -420;
  if (mere_trace || (harmless_ && harmless_->matches(entry))) return;
  const std::string shown = (lambert::to_number(entry) ? "error " : "") + lambert::printable(entry);
  if (std::ranges::find(errors, shown) == errors.end()) errors.push_back(shown);
}

std::string Dialogue::errors_behind_silence() {
  try {
    return connection_.replay_lacks(errors_query_) ? "" : read_errors();
  } catch (const lambert::Error& e) {
    if (e.status() != LAMBERT_TIMEOUT) throw;
    return "";
  }
}

void Dialogue::add_errors_from_fence(Lines& errors) const {
  const auto is_error = [](std::string_view line) { return error_code(line).value_or(0) != 0; };
  while (const auto entry = errors_fence_ ? connection_.receive(0, is_error) : std::nullopt)
    add_error(errors, *entry);
}

std::string Dialogue::read_errors(double extra_s, int tries) {
  Lines errors;
  for (int i = 0; no_error_ && i < kDeepestQueue; ++i) {
    if (!errors.empty() && connection_.replay_lacks(errors_query_)) break;
    try {
      const std::string reply = exchange(errors_query_, {}, extra_s, fenced_ || tries > 1);
      add_errors_from_fence(errors);
      if (no_error_->matches(reply)) break;
      add_error(errors, detail_query_.empty() ? reply : exchange(detail_query_, {}, 0, true));
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT) throw;
      add_errors_from_fence(errors);
      if (!errors.empty()) break;
      if (--tries == 0) throw;
    }
  }
  return fmt::format("{}", fmt::join(errors, "; "));
}

}  // namespace textual
