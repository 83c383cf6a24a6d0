#include "bus.hpp"

#include <fmt/format.h>

#include <array>
#include <set>

#include <lambert/description.hpp>

namespace {

constexpr unsigned kException = 0x80;
constexpr std::size_t kTcpHeader = 6, kChecksum = 2;
constexpr std::array kExceptions{
    "unknown",        "illegal function", "illegal data address", "illegal data value",
    "device failure", "acknowledge",      "device busy"};

unsigned byte_at(std::string_view bytes, std::size_t at) { return static_cast<unsigned char>(bytes[at]); }
unsigned word_at(std::string_view bytes, std::size_t at) {
  return byte_at(bytes, at) << 8 | byte_at(bytes, at + 1);
}
std::string word(int value) { return {static_cast<char>(value >> 8), static_cast<char>(value)}; }

// Zero for a whole frame, its checksum included.
unsigned crc_of(std::string_view bytes) {
  unsigned crc = 0xFFFF;
  for (const char byte : bytes) {
    crc ^= static_cast<unsigned char>(byte);
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 1) != 0 ? crc >> 1 ^ 0xA001 : crc >> 1;
  }
  return crc;
}

std::ptrdiff_t rtu_frame(std::string_view bytes) {
  if (bytes.size() < 3) return 0;
  const unsigned function = byte_at(bytes, 1) & ~kException;
  if (function != 3 && function != 4) return -1;
  const std::size_t length = 3 + (function == byte_at(bytes, 1) ? byte_at(bytes, 2) : 0) + kChecksum;
  return bytes.size() >= length && crc_of(bytes.substr(0, length)) != 0 ? -1
                                                                        : static_cast<std::ptrdiff_t>(length);
}

std::ptrdiff_t tcp_frame(std::string_view bytes) {
  if (bytes.size() < kTcpHeader) return 0;
  const unsigned length = word_at(bytes, 4);
  return word_at(bytes, 2) != 0 || length < 3 || length > 254
             ? -1
             : static_cast<std::ptrdiff_t>(kTcpHeader + length);
}

bool holds_registers(std::string_view body, char address, char function, int count) {
  return std::ssize(body) == 3 + 2 * count && body[0] == address && body[1] == function;
}

}  // namespace

void Bus::describe(lambert::Description& d) {
  d.connection("connection", "Its port: serial for RTU, or tcp; with the sensor's address on the bus")
      .otherwise("{address: 1, baud: 19200, parity: even, timeout: 0.5 s}");
  d.choice("table", {"input", "holding"}, "Whether to read with function 4 or 3").otherwise("input");
  d.choice("framing", {"rtu", "tcp"}, "By default tcp on a socket, and rtu elsewhere; a replay finds it out")
      .optional();
}

Bus::Bus(const lambert::Settings& s)
    : settings_(s.group("connection")),
      connection_(s.connection("connection")),
      address_(static_cast<char>(settings_.integer("address"))),
      function_(s.text("table") == "holding" ? 3 : 4),
      tcp_(s.has("framing") ? s.text("framing") == "tcp" : settings_.has("tcp")) {
  declare_protocol(false);
}

void Bus::declare_protocol(bool with_fence) {
  // Frames are parted by 3.5 characters of silence, of 11 bits each, and by no less than at 19200 baud.
  constexpr double kLeastQuiet_s = 1.75e-3;
  lambert::Protocol protocol{
      .frame = tcp_ ? tcp_frame : rtu_frame,
      .quiet_s = tcp_ ? 0 : std::max(kLeastQuiet_s, 3.5 * 11 / settings_.number("baud"))};
  fenced_ = with_fence && fence_;
  if (fenced_) {
    protocol.fence = request_for(*fence_);
    protocol.is_fence_reply = [this, count = fence_->count](std::string_view frame) {
      return holds_registers(body_of(frame), address_, function_, count);
    };
  }
  connection_.set_protocol(std::move(protocol));
}

// An RTU reply tells only its length. Two requests of one length need the fence between them at all times.
void Bus::expect(const std::vector<Span>& requests) {
  std::set<int> counts;
  for (const Span& request : requests) counts.insert(request.count);
  int count = 1;
  while (counts.contains(count)) ++count;
  const Span& longest = *std::ranges::max_element(requests, {}, &Span::count);
  fence_ = count < longest.count && !tcp_ ? std::optional(Span{longest.first, count}) : std::nullopt;
  declare_protocol(counts.size() < requests.size());
}

std::string Bus::request_for(const Span& span) const {
  const std::string body = std::string{address_, function_} + word(span.first) + word(span.count);
  if (tcp_) return word(transaction_) + word(0) + word(static_cast<int>(body.size())) + body;
  const unsigned crc = crc_of(body);
  return body + static_cast<char>(crc) + static_cast<char>(crc >> 8);
}

std::string_view Bus::body_of(std::string_view frame) const {
  if (frame.size() < 3 + (tcp_ ? kTcpHeader : kChecksum)) return {};
  return tcp_ ? frame.substr(kTcpHeader) : frame.substr(0, frame.size() - kChecksum);
}

std::vector<std::uint16_t> Bus::read(const Span& span) {
  constexpr int kAttempts = 3;
  const auto refuses = [&](std::string_view body) {
    return body.size() == 3 && body[0] == address_ &&
           byte_at(body, 1) == (kException | static_cast<unsigned>(function_));
  };
  const auto answers = [&](std::string_view frame) {
    const std::string_view body = body_of(frame);
    return (refuses(body) || holds_registers(body, address_, function_, span.count)) &&
           (!tcp_ || word_at(frame, 0) == transaction_);
  };
  std::string trouble;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    ++transaction_;
    if (transaction_ == 1 && connection_.replay_lacks(request_for(span))) tcp_ = !tcp_;
    try {
      const std::string frame = connection_.ask(
          request_for(span), {.accepts = answers, .bare = true, .prove = fence_.has_value(), .tagged = tcp_});
      if (!answers(frame)) throw lambert::fault("the recorded reply does not answer its request");
      const std::string_view body = body_of(frame);
      if (refuses(body)) {
        const unsigned code = byte_at(body, 2);
        trouble = fmt::format("it answers with exception {} ({})", code,
                              kExceptions[code < kExceptions.size() ? code : 0]);
        settings_.host().sleep(settings_.number("timeout"));  // it may only be busy
        continue;
      }
      std::vector<std::uint16_t> registers;
      for (std::size_t at = 3; at < body.size(); at += 2)
        registers.push_back(static_cast<std::uint16_t>(word_at(body, at)));
      return registers;
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT) throw;
      if (trouble.empty()) trouble = e.what();
      declare_protocol(true);
    }
  }
  throw lambert::fault(fmt::format("cannot read registers {} to {} at address {}: {}", span.first,
                                   span.end() - 1, settings_.integer("address"), trouble));
}
