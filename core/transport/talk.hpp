// The state of a conversation with one instrument.
#pragma once

#include <deque>
#include <vector>

#include "plugins/instance.hpp"
#include "transport/framing.hpp"

namespace lambert::core {

// Counts the replies to a fence that may still be on their way, doubled or late. Since they all look alike,
// one of them proves that every earlier command has been answered only if it cannot be such an old one.
class FenceCount {
 public:
  void fence_sent() { behind_ = std::min(behind_ + 2, kMost); }
  void command_sent() { ahead_ = std::min(ahead_ + std::exchange(behind_, 0), kMost); }
  // Returns whether it must be the reply to a fence that followed the last command.
  bool fence_heard() {
    int& left = ahead_ > 0 ? ahead_ : behind_;
    left = std::max(0, left - 1);
    return &left == &behind_;
  }
  // Replies keep their order, so the command's own leaves none ahead of it; unless it proves not to be its
  // own.
  void reply_heard() { passed_ = std::exchange(ahead_, 0); }
  void reply_doubted() { ahead_ = std::max(ahead_, std::exchange(passed_, 0)); }

 private:
  static constexpr int kMost = 7;
  int ahead_ = 0, behind_ = 1, passed_ = 0;  // of the last command. An earlier process may have left one
};

// What is known of one instrument's replies. The devices that talk to it share this.
struct Talk {
  struct Listener {
    const Protocol* protocol;
    std::deque<std::string>* unasked;
  };
  std::vector<Listener> listeners;

  Inbox inbox;
  std::uint64_t opening = 0;  // of the wire, that the rest belongs to
  bool in_step = false;
  bool fresh = true;       // nothing has been asked yet
  bool disturbed = false;  // a reply was late, or a fence's came unawaited, so more of those may be coming
  FenceCount fences;
  std::optional<std::string> unanswered;  // the query whose reply never came
  std::deque<std::string> unread;         // commands whose echo or prompt is still to be read
  // The last exchange, while another reply could still show that it got the wrong one.
  std::optional<std::pair<std::string, std::string>> unproved;
};

}  // namespace lambert::core
