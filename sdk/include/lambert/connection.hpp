// A conversation with an instrument; abi/connection.h states the contract.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "abi/connection.h"
#include "arena.hpp"
#include "strings.hpp"

namespace lambert {

// It must have no side effects, and must not throw.
using MessageTest = std::function<bool(std::string_view)>;

// What holds for a whole conversation. Set only what the instrument needs.
struct Protocol {
  // For binary messages: the first one's length, 0 if that cannot be told yet, or minus the bytes to drop.
  std::function<std::ptrdiff_t(std::string_view)> frame{};
  MessageTest unasked{};  // never a reply; kept for `receive`
  std::string fence{};    // a harmless query whose reply is like no other's
  MessageTest is_fence_reply{};
  double quiet_s = 0;  // of silence before each command
};

// How to wait for one reply.
struct Awaited {
  double extra_s = 0;
  MessageTest accepts{};    // other messages are dropped
  std::string reply_end{};  // in place of the connection's
  bool bare = false;        // the command gets no terminator
  bool prove = false;       // the fence follows, to show that the reply is this command's
  bool tagged = false;      // `accepts` knows the reply by a number that the command carried
};

class Connection {
 public:
  explicit Connection(lambert_handle handle) : call_(handle) {}

  void set_fence(const char* command, const char* reply) const {
    call_(&lambert_connection::set_fence, command, reply);
  }
  void set_protocol(Protocol protocol) const {
    require_newer_host();
    auto* kept = new Protocol(std::move(protocol));
    const auto frame = [](void* self, const char* bytes, std::size_t count) noexcept {
      return static_cast<Protocol*>(self)->frame({bytes, count});
    };
    const lambert_protocol exported{
        sizeof exported,
        kept,
        [](void* self) { delete static_cast<Protocol*>(self); },
        kept->frame ? +frame : nullptr,
        kept->unasked ? test<Protocol, &Protocol::unasked> : nullptr,
        kept->fence.data(),
        kept->fence.size(),
        kept->is_fence_reply ? test<Protocol, &Protocol::is_fence_reply> : nullptr,
        kept->quiet_s};
    call_(&lambert_connection::set_protocol, &exported);
  }

  // These two go out at once, even when out of step, so they are the way to say stop.
  void send(std::string_view command) const {
    call_(&lambert_connection::send, command.data(), command.size());
  }
  void send_bare(std::string_view bytes) const { exchange(bytes, {.bare = true}, LAMBERT_NO_REPLY); }
  // As `send`, but on a connection with `echo` it returns only once the command has come back whole.
  void send_checked(std::string_view command) const { exchange(command, {.prove = true}, LAMBERT_NO_REPLY); }

  std::string query(std::string_view command, double extra_s = 0) const {
    const char* reply = nullptr;
    std::size_t count = 0;
    call_(&lambert_connection::query, command.data(), command.size(), extra_s, &reply, &count);
    return {reply, count};
  }
  // As in ask("POS?", {.accepts = is_number, .prove = true}).
  std::string ask(std::string_view command, Awaited how) const {
    return exchange(command, std::move(how), 0).value_or("");
  }
  std::string query_exactly(std::string_view command, std::size_t reply_count) const {
    std::string reply(reply_count, '\0');
    call_(&lambert_connection::query_exactly, command.data(), command.size(), reply.data(), reply.size());
    return reply;
  }
  // For an instrument that answers every command. Any answer that is not `acknowledged` is a fault.
  void order(std::string_view command, const MessageTest& acknowledged, Awaited how = {}) const {
    if (const std::string reply = ask(command, std::move(how)); !acknowledged(reply))
      throw fault("the instrument answered '" + printable(command) + "' with '" + printable(reply) + "'");
  }
  // Without sending: the oldest unasked message, or else the next one to come within the time.
  std::optional<std::string> receive(double within_s, MessageTest accepts = {}) const {
    return exchange(std::nullopt, {.extra_s = within_s, .accepts = std::move(accepts)}, 0);
  }

  void distrust() const { call_.functions().distrust(call_.self()); }
  // Device clear. `serial_bytes` stand for it on a serial port: "\x03" for many SCPI instruments.
  void clear(std::string_view serial_bytes = {}) const {
    require_newer_host();
    call_(&lambert_connection::clear, serial_bytes.data(), serial_bytes.size());
  }
  // Whether a recording is being replayed whose next command is another one.
  bool replay_lacks(std::string_view command) const {
    require_newer_host();
    return call_.functions().replay_lacks(call_.self(), command.data(), command.size()) != 0;
  }

 private:
  template <class Holder, MessageTest Holder::*Test>
  static std::int32_t test(void* self, const char* bytes, std::size_t count) noexcept {
    return (static_cast<Holder*>(self)->*Test)({bytes, count}) ? 1 : 0;
  }

  void require_newer_host() const {
    if (call_.functions().size < offsetof(lambert_connection, replay_lacks) + sizeof(void*))
      throw bad_input("this driver needs a newer Lambert");
  }

  std::optional<std::string> exchange(std::optional<std::string_view> command, Awaited how,
                                      std::uint32_t flags) const {
    require_newer_host();
    if (how.bare) flags |= LAMBERT_BARE;
    if (how.prove) flags |= LAMBERT_PROVE;
    if (how.tagged) flags |= LAMBERT_TAGGED;
    const lambert_exchange exported{sizeof exported,
                                    flags,
                                    command ? (command->empty() ? "" : command->data()) : nullptr,
                                    command ? command->size() : 0,
                                    how.extra_s,
                                    how.reply_end.empty() ? nullptr : how.reply_end.c_str(),
                                    how.accepts ? test<Awaited, &Awaited::accepts> : nullptr,
                                    &how};
    const char* reply = nullptr;
    std::size_t count = 0;
    call_(&lambert_connection::exchange, &exported, &reply, &count);
    return reply != nullptr ? std::optional(std::string(reply, count)) : std::nullopt;
  }

  abi::Handle<lambert_connection> call_;
};

}  // namespace lambert
