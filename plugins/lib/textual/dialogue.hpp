// Single commands and queries to a described instrument, and its list of errors.
#pragma once

#include "textual/wording.hpp"

namespace textual {

class Dialogue {
 public:
  static void describe(lambert::Description& d);
  Dialogue(const lambert::Settings& s, const Values& values);

  // These two open the conversation, in this order. Each finds a fence, if the description has one: a query
  // whose reply is like no other, which then follows every query to prove its reply.
  void identify();
  void drop_old_errors();

  // Sends the commands at once, and waits for nothing.
  void blurt(const Lines& commands);
  // Sends each command once, and reads what it earns: an echo, a prompt or an acknowledgement.
  void tell(const Lines& commands, double extra_s = 0);
  // As `tell`, and then asks for errors.
  void order(const Lines& commands, double extra_s = 0);
  // One reply that is `sound`. Throws LAMBERT_TIMEOUT if there is none.
  std::string ask(const std::string& query, const lambert::MessageTest& sound = {}, double extra_s = 0);
  // Runs `questions` again if one of them gets no sound reply. They must bear repeating. `advice` is for a
  // timeout's message.
  void insist(const std::function<void()>& questions, const std::string& advice = "");
  std::string ask_insistently(const std::string& query, const lambert::MessageTest& sound = {},
                              double extra_s = 0);

  // Whether the last exchange was cut short, so that the instrument may still be busy with it.
  bool in_doubt() const { return in_doubt_; }
  // Whether `tell` waits for something between one command and the next.
  bool awaits_replies() const { return acknowledge_ || prompts_ || echoes_; }
  const lambert::Connection& connection() const { return connection_; }

 private:
  void declare_protocol(std::string fence, lambert::MessageTest is_fence_reply);
  std::string exchange(const std::string& line, const lambert::MessageTest& sound, double extra_s,
                       bool prove);
  // Empties the instrument's list, and returns it for a message.
  std::string read_errors(double extra_s = 0, int tries = 1);
  // The same after a silence, which may well go on.
  std::string errors_behind_silence();
  void add_error(Lines& errors, const std::string& entry) const;
  void add_errors_from_fence(Lines& errors) const;

  lambert::Settings settings_;
  lambert::Connection connection_;
  std::optional<Pattern> identity_, no_error_, harmless_, acknowledge_, unasked_;
  std::string identity_query_, errors_query_, detail_query_;
  std::string asked_;                   // the last query or command
  std::optional<std::string> refused_;  // the last message that was not sound
  bool prompts_, echoes_, proves_, fenced_ = false, errors_fence_ = false, in_doubt_ = false;
};

}  // namespace textual
