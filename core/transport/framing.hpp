// Cuts the bytes that an instrument sends into messages.
#pragma once

#include <optional>
#include <string>

#include "config/binder.hpp"
#include "transport/port.hpp"

namespace lambert::core {

// A connection's settings for text, as bytes.
struct Dialect {
  explicit Dialect(const Value& settings);

  std::string send_end, reply_end;  // a prompt is a reply's end that follows every command
  bool prompts, echoes;
};

struct Framing {
  std::string_view end;  // of text
  std::size_t exactly = 0;
  const decltype(Protocol::frame)* frame = nullptr;

  bool is_text() const { return exactly == 0 && frame == nullptr; }
};

class Inbox {
 public:
  // Takes the first whole message out. Text loses its end, and its lines are joined by LF.
  std::optional<std::string> take(const Framing& framing);
  // Takes the echo of a command out, if that comes first.
  enum class Echo { taken, unfinished, other };
  Echo take_echo(std::string_view echo, bool is_line);
  // Whether it holds anything but the rest of a line's end.
  bool holds_something(const Framing& framing) const;
  void clear() { consume(bytes.size()); }

  std::string bytes;
  bool ended = false;  // the link says that the last byte ends a message

 private:
  void consume(std::size_t count);
  std::optional<std::string> take_bytes(std::size_t count);

  std::size_t searched_ = 0;  // no end starts before this
};

// Untrusted bytes for a message, with CR, LF and the rest spelt out.
std::string spelt_out(std::string_view bytes);

}  // namespace lambert::core
