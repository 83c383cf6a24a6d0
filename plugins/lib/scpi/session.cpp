#include "scpi/session.hpp"

#include <fmt/format.h>

namespace scpi {
namespace {

constexpr int kAttempts = 4, kDeepestQueue = 21;
constexpr unsigned kPowerOn = 128, kNotCarriedOut = 16 | 32, kAnyError = 4 | 8 | kNotCarriedOut;

// An exchange that is worth another try.
struct Spoilt : std::runtime_error {
  using runtime_error::runtime_error;
};

// What noise makes of a command: a syntax error, a framing, overrun or parity error, or a full buffer.
bool may_be_noise(int code) {
  return (code <= -100 && code > -200) || (code >= 511 && code <= 513) || code == 521;
}
bool is_unread_reply(int code) { return code == -410 || code == -420; }
// These say nothing of the instrument's health. The last two are a full queue, and a command in local mode.
bool is_mere_talk(int code) {
  return may_be_noise(code) || (code <= -400 && code > -500) || code == -350 || code == 550;
}

bool is_plain(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

// Empty unless every part is a number.
std::vector<double> numbers_in(std::string_view reply) {
  std::vector<double> numbers;
  const std::string list = lambert::replace_all(std::string(reply), ";", ",");
  for (const std::string_view part : lambert::split(list, ',')) {
    const auto number = lambert::to_number(part);
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

// What is left of a number that has lost its first bytes, such as .25E-02 or 5000E-02, is often a number too.
bool looks_whole(std::string_view number) {
  if (number.starts_with('+') || number.starts_with('-')) number.remove_prefix(1);
  const std::size_t exponent = number.find_first_of("Ee");
  return !number.starts_with('.') &&
         (exponent == std::string_view::npos || exponent == 1 || number[1] == '.');
}

// Of an entry of the error queue: a number, and usually a comma and a text.
std::optional<int> code_of(std::string_view entry) {
  const auto code = lambert::to_number(entry.substr(0, entry.find(',')));
  const bool sound =
      code && std::abs(*code) < 1e6 && (!lambert::contains(entry, ";") || entry.ends_with('"'));
  return sound ? std::optional(static_cast<int>(*code)) : std::nullopt;
}

// Removes the last part of a reply, and returns it if it is a register's value; else -1.
int take_register(std::string_view& reply) {
  const std::size_t last = reply.rfind(';') + 1;
  const double value = lambert::to_number(reply.substr(last)).value_or(-1);
  reply = reply.substr(0, std::max<std::size_t>(last, 1) - 1);
  return value >= 0 && value <= 255 && value == std::floor(value) ? static_cast<int>(value) : -1;
}

}  // namespace

// The enable mask is a register that echoes a number and is of no use without service requests.
Session::Session(lambert::Connection connection, lambert::Host host) : connection_(connection), host_(host) {
  connection_.set_fence("*ESE {n};*ESE?;*ESE?;*ESE?", "{n};{n};{n}");
}

void Session::begin(const std::function<void()>& first) {
  constexpr double kDrain_s = 0.15;
  begun_ = false;
  bool again = false;
  persist("", [&] {
    clear();
    if (!older_recording_) first();
    // Without flow control, the silence may have come from overrunning its input buffer.
    if (std::exchange(again, true)) host_.sleep(kDrain_s);
    older_recording_ =
        older_recording_ || (connection_.replay_lacks(next_line("")) && !connection_.replay_lacks("*ESR?"));
    // Another program may have read the status, and left the errors.
    check_status(exchange("").status | (older_recording_ ? 0 : kAnyError), "");
    return "";
  });
  command("*CLS");
  begun_ = true;
}

void Session::suggest(const std::string& text) const {
  if (!text.empty() && !connection_.replay_lacks(text)) send(text);
}

void Session::command(const std::string& text) {
  ask(text, [](std::string_view reply) { return reply.empty(); });
}

bool Session::offer(const std::string& text) {
  if (text.empty() || connection_.replay_lacks(text)) return false;
  bool taken = false;
  persist(text, [&] {
    send(text);
    const unsigned status = exchange("").status;
    check_status(status & kPowerOn, text);
    taken = (status & kAnyError) == 0;
    if (!taken) drain_errors();
    return "";
  });
  return taken;
}

std::vector<double> Session::ask_numbers(const std::string& query, std::size_t count, const Test& in_form) {
  const auto sound = [&](std::string_view reply) {
    const std::string list = lambert::replace_all(std::string(reply), ";", ",");
    return numbers_in(reply).size() == count &&
           std::ranges::all_of(lambert::split(list, ','), [&](std::string_view part) {
             return looks_whole(lambert::trim(part)) && (!in_form || in_form(lambert::trim(part)));
           });
  };
  return numbers_in(ask(query, sound));
}

std::string Session::ask(const std::string& query, const Test& sound) {
  return persist(query, [&] {
    const Reply reply = exchange(query);
    check_status(reply.status, query);
    if (!sound(reply.answer)) senseless(reply.answer, query);
    return reply.answer;
  });
}

std::string Session::ask_alone(const std::string& query, const Test& sound) {
  if (older_recording_) return ask(query, sound);
  const auto is_reply = [&](std::string_view reply) {
    return is_plain(reply) && numbers_in(reply).empty() && sound(reply);
  };
  return persist(query, [&] {
    std::string reply = connection_.ask(query, {.accepts = is_reply, .prove = true});
    if (!is_reply(reply)) senseless(reply, query);
    return reply;
  });
}

std::string Session::next_line(const std::string& query) const {
  const std::string numbering = older_recording_ ? "" : fmt::format("*ESE {};*ESE?;", serial_);
  return query + (query.empty() ? "" : ";") + numbering + "*ESR?";
}

Session::Reply Session::exchange(const std::string& query) {
  const std::string line = next_line(query);
  const int serial = std::exchange(serial_, serial_ % 255 + 1);
  const auto parse = [&](std::string_view answer) -> std::optional<Reply> {
    const int status = take_register(answer);
    const bool ours = older_recording_ || take_register(answer) == serial;
    const bool from_fence = !older_recording_ && status == serial && lambert::to_number(answer) == serial;
    if (status < 0 || !ours || from_fence) return std::nullopt;
    return Reply{std::string(answer), static_cast<unsigned>(status)};
  };
  // A garbled line ends the wait, since a motor may be running. An earlier process used the same numbers, so
  // the first lines need the fence.
  const std::string heard = connection_.ask(
      line,
      {.accepts = [&](std::string_view text) { return !is_plain(text) || parse(text); }, .tagged = begun_});
  const std::optional<Reply> reply = parse(heard);
  if (!is_plain(heard) || !reply) senseless(heard, line);
  return *reply;
}

void Session::senseless(const std::string& reply, const std::string& query) const {
  connection_.distrust();
  throw Spoilt(
      fmt::format("the reply '{}' to '{}' makes no sense; check the cable, the baud rate and the parity",
                  lambert::printable(reply), query));
}

std::string Session::persist(const std::string& query, const std::function<std::string()>& attempt) {
  std::string trouble, complaint;
  bool silent = false;
  for (int tries = 0; tries <= kAttempts; ++tries) {
    try {
      // An instrument may drop the rest of a line that it refuses, and so say nothing.
      if (std::exchange(silent, false) && begun_) {
        try {
          judge(drain_errors(), query);
        } catch (const Spoilt& e) {
          trouble = complaint = e.what();
        }
      }
      if (tries == kAttempts) break;
      if (tries > 0) host_.info("trying again: " + trouble);
      return attempt();
    } catch (const Spoilt& e) {
      trouble = e.what();
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT) throw;
      silent = true;
      trouble = complaint.empty() ? e.what() : complaint + "; then " + e.what();
    }
  }
  throw lambert::fault(fmt::format("after {} tries, {}", kAttempts, trouble));
}

void Session::check_status(unsigned status, const std::string& sent) {
  if ((status & kPowerOn) != 0 && begun_) {
    throw lambert::fault("the instrument has restarted, and has lost its settings; check its power");
  }
  if ((status & kAnyError) == 0) return;
  judge(drain_errors(), sent);
  // The entry was lost on its way, or has been read already.
  if ((status & kNotCarriedOut) != 0 && begun_)
    throw Spoilt(fmt::format("the instrument flagged an error after '{}', but names none", sent));
}

std::vector<Session::Entry> Session::drain_errors() {
  std::vector<Entry> entries;
  for (int i = 0; i < kDeepestQueue; ++i) {
    const auto may_be_entry = [](std::string_view text) { return !is_plain(text) || code_of(text); };
    const std::string entry = connection_.ask("SYST:ERR?", {.accepts = may_be_entry, .prove = true});
    const std::optional<int> code = code_of(entry);
    if (code == 0) break;
    if (code) entries.push_back({*code, lambert::printable(entry)});
  }
  return entries;
}

void Session::judge(const std::vector<Entry>& entries, const std::string& sent) const {
  std::string errors;
  for (const Entry& entry : entries) {
    if (!is_unread_reply(entry.code)) errors += (errors.empty() ? "" : "; ") + entry.text;
  }
  if (errors.empty()) return;
  if (!begun_) {
    const std::string message = "errors from before this connection: " + errors;
    return std::ranges::all_of(entries, is_mere_talk, &Entry::code) ? host_.info(message)
                                                                    : host_.warn(message);
  }
  if (std::ranges::all_of(entries,
                          [](const Entry& e) { return may_be_noise(e.code) || is_unread_reply(e.code); }))
    throw Spoilt(Refused(sent, errors).what());
  throw Refused(sent, errors);
}

}  // namespace scpi
