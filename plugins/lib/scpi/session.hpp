// A checked conversation with an IEEE 488.2 instrument.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <lambert/host.hpp>

namespace scpi {

// The instrument heard the command, and will not carry it out.
struct Refused : lambert::Error {
  Refused(const std::string& command, const std::string& errors)
      : Error(LAMBERT_FAULT, "the instrument refused '" + command + "': " + errors) {}
};

// Each line ends by asking for a number of its own and for *ESR?. So every reply names its command, every
// command is acknowledged, and an error or a restart shows at once. After a lost or garbled command or reply,
// the command is sent again: it must bear repeating.
class Session {
 public:
  using Test = lambert::MessageTest;

  Session(lambert::Connection connection, lambert::Host host);

  // Frees an instrument that waits on someone's query, and calls `first`, which sends what cannot wait for an
  // answer; both again while it stays silent. Then reports and clears the errors that an earlier user left.
  // From then on, a restart is a fault.
  void begin(const std::function<void()>& first);
  // Ends whatever the instrument is doing, and drops what it has not yet carried out.
  void clear() const { connection_.clear("\x03"); }

  void command(const std::string& text);
  // Sends at once, and asks for no acknowledgement.
  void send(const std::string& text) const { connection_.send(text); }
  // For a command that only some models know, and older recordings lack. The second says whether it was
  // taken.
  void suggest(const std::string& text) const;
  bool offer(const std::string& text);

  // A reply that `sound` refuses counts as garbled.
  std::string ask(const std::string& query, const Test& sound);
  // So does a number that is not `in_form`.
  std::vector<double> ask_numbers(const std::string& query, std::size_t count, const Test& in_form = {});
  double ask_number(const std::string& query) { return ask_numbers(query, 1).front(); }
  // For a reply of free text, as to *IDN?. IEEE 488.2 answers no query after it on the same line.
  std::string ask_alone(const std::string& query, const Test& sound);

 private:
  struct Reply {
    std::string answer;
    unsigned status;
  };
  struct Entry {
    int code;
    std::string text;
  };
  std::string next_line(const std::string& query) const;
  Reply exchange(const std::string& query);
  std::string persist(const std::string& query, const std::function<std::string()>& attempt);
  void check_status(unsigned status, const std::string& sent);
  std::vector<Entry> drain_errors();
  // Throws for the entries that are more than a trace of a lost reply; before `begin` has ended, logs them.
  void judge(const std::vector<Entry>& entries, const std::string& sent) const;
  [[noreturn]] void senseless(const std::string& reply, const std::string& query) const;

  lambert::Connection connection_;
  lambert::Host host_;
  bool begun_ = false;
  bool older_recording_ = false;  // from before lines were numbered
  int serial_ = 1;
};

}  // namespace scpi
