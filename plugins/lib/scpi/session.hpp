// A checked conversation with an IEEE 488.2 instrument.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <lambert/host.hpp>

namespace scpi {

// Every command is followed by *ESR? on the same line, so each one is acknowledged, and an error or a
// restart shows at once. After a lost or garbled reply the command is sent again: it must bear repeating.
class Session {
 public:
  Session(lambert::Connection connection, lambert::Host host);

  // Logs and clears the errors that an earlier user left. From then on, a restart is a fault.
  void begin();

  void command(const std::string& text);
  // Sends at once, and asks for no acknowledgement.
  void send(const std::string& text) const { connection_.send(text); }

  // A reply that `sound` refuses counts as garbled.
  std::string ask(const std::string& query, const std::function<bool(std::string_view)>& sound);
  std::string ask_text(const std::string& query);
  std::vector<double> ask_numbers(const std::string& query, std::size_t count);
  double ask_number(const std::string& query) { return ask_numbers(query, 1).front(); }

 private:
  void check_status(unsigned status, const std::string& sent);
  // Empties the error queue. Returns the errors that are not a mere trace of a lost reply.
  std::string drain_errors();

  lambert::Connection connection_;
  lambert::Host host_;
  bool begun_ = false;
};

}  // namespace scpi
