// The half of a wired port that turns bytes into messages, without echoes and what comes unasked. Which
// command a message answers is for wired_port.cpp to say.
#pragma once

#include "transport/talk.hpp"
#include "transport/traffic.hpp"
#include "transport/wire.hpp"

namespace lambert::core {

class MessagePort : public Port {
 public:
  MessagePort(const Value& settings, std::shared_ptr<Wire> wire, std::shared_ptr<Talk> talk,
              Services& services);
  MessagePort(const MessagePort&) = delete;
  MessagePort& operator=(const MessagePort&) = delete;
  ~MessagePort() override { close(); }

  void open(const PortOptions& options) final;
  void close() final;
  void set_stopping(bool stopping) final { held_back_ = stopping_ = stopping; }
  double last_used_s() const final { return used_s_; }
  const void* wire() const final { return wire_.get(); }
  void distrust() final;

 protected:
  static constexpr double kMoment_s = 0.02;
  static constexpr std::size_t kUnaskedKept = 64;

  // A link that failed is dropped, and the next call tries to make it again.
  template <class Body>
  void dropping_on_fault(Body body) {
    try {
      body();
    } catch (const Error& e) {
      if (e.status() == LAMBERT_FAULT) wire_->drop();
      held_back_ = true;  // the cause may be a stray XOFF
      throw;
    }
  }

  Link& link();
  double now_s() const { return wire_->now_s(); }
  Framing framing(const Exchange& e = {}) const;
  bool is_fence_reply(std::string_view message) const {
    return !protocol_.fence.empty() && protocol_.is_fence_reply(message);
  }

  // Returns the echo that is then due, if any.
  std::optional<std::string> write(std::string_view command, bool bare);
  // Waits for more bytes. A message that has begun gets the timeout anew with each, since a line may be slow.
  bool read_more(double deadline_s, const Framing& framing, double patience_s);
  // Keeps a message for the devices that expect it unasked; false if this one does not.
  bool keep_if_unasked(const std::string& message);

  struct Heard {
    std::string message;
    bool before_echo = false;  // and so no reply to the command
  };
  // The next message that is not unasked. `echo` is emptied once it has passed; with `only_echo`, that ends
  // it.
  std::optional<Heard> next(double deadline_s, const Framing& framing, std::optional<std::string>& echo,
                            bool only_echo = false);
  // The next message with something in it, within a time that may be zero.
  std::optional<std::string> overhear(double within_s, const Framing& framing);
  void drop(const std::string& message);
  // What to throw when a command is not answered.
  Error silence(std::string_view command, double waited_s, bool echo_due) const;

  const Route route_;
  const Dialect dialect_;
  const double timeout_s_, gap_s_;
  const std::shared_ptr<Wire> wire_;
  const std::shared_ptr<Talk> talk_;
  Services& services_;
  std::optional<Recorder> recorder_;

  Protocol protocol_;
  std::deque<std::string> unasked_;
  std::optional<std::string> dropped_;
  double asked_s_ = 0;
  bool stopping_ = false;

 private:
  // False if all of it was unasked. Before a prompt, such lines may stand among those of a reply.
  bool sift(std::string& message, const Framing& framing);

  double used_s_ = 0, heard_s_ = 0;
  bool joined_ = false, held_back_ = false;
};

}  // namespace lambert::core
