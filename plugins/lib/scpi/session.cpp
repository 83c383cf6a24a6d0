#include "scpi/session.hpp"

#include <fmt/format.h>

namespace scpi {
namespace {

constexpr int kAttempts = 4, kDeepestQueue = 21;
constexpr unsigned kPowerOn = 128, kAnyError = 4 | 8 | 16 | 32;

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

}  // namespace

Session::Session(lambert::Connection connection, lambert::Host host) : connection_(connection), host_(host) {
  // The enable mask is a register that echoes a number and is of no use without service requests.
  connection_.set_fence("*ESE {n};*ESE?;*ESE?;*ESE?", "{n};{n};{n}");
}

void Session::begin() {
  begun_ = false;
  command("");
  command("*CLS");
  begun_ = true;
}

void Session::command(const std::string& text) {
  ask(text, [](std::string_view reply) { return reply.empty(); });
}

std::string Session::ask_text(const std::string& query) {
  return ask(query, [](std::string_view reply) { return !reply.empty(); });
}

std::vector<double> Session::ask_numbers(const std::string& query, std::size_t count) {
  return numbers_in(ask(query, [&](std::string_view reply) { return numbers_in(reply).size() == count; }));
}

std::string Session::ask(const std::string& query, const std::function<bool(std::string_view)>& sound) {
  std::string trouble;
  bool silent = false;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    if (attempt > 0) host_.info("trying again: " + trouble);
    try {
      // An instrument may drop the rest of a line that it refuses, and so say nothing.
      if (const std::string errors = silent && begun_ ? drain_errors() : ""; !errors.empty()) {
        throw lambert::fault(fmt::format("the instrument refused '{}': {}", query, errors));
      }
      const std::string reply = connection_.query(query + (query.empty() ? "" : ";") + "*ESR?");
      const std::size_t last = reply.rfind(';') + 1;
      const double status = lambert::to_number(reply.substr(last)).value_or(-1);
      std::string answer = reply.substr(0, std::max<std::size_t>(last, 1) - 1);
      if (is_plain(reply) && status >= 0 && status <= 255 && status == std::floor(status)) {
        check_status(static_cast<unsigned>(status), query);
        if (sound(answer)) return answer;
      }
      connection_.distrust();
      silent = false;
      trouble =
          fmt::format("the reply '{}' to '{}' makes no sense; check the cable, the baud rate and the parity",
                      lambert::printable(reply), query);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT) throw;
      silent = true;
      trouble = e.what();
    }
  }
  throw lambert::fault(fmt::format("after {} tries, {}", kAttempts, trouble));
}

void Session::check_status(unsigned status, const std::string& sent) {
  if ((status & kPowerOn) != 0 && begun_) {
    throw lambert::fault("the instrument has restarted, and has lost its settings; check its power");
  }
  const std::string errors = (status & kAnyError) != 0 ? drain_errors() : "";
  if (errors.empty()) return;
  if (begun_) throw lambert::fault(fmt::format("the instrument refused '{}': {}", sent, errors));
  host_.info("errors from before this connection: " + errors);
}

std::string Session::drain_errors() {
  std::string errors;
  for (int i = 0; i < kDeepestQueue; ++i) {
    const std::string entry = connection_.query("SYST:ERR?");
    const auto code = lambert::to_number(std::string_view(entry).substr(0, entry.find(',')));
    if (code == 0) break;
    if (!code) connection_.distrust();
    if (code != -410 && code != -420) errors += (errors.empty() ? "" : "; ") + lambert::printable(entry);
  }
  return errors;
}

}  // namespace scpi
