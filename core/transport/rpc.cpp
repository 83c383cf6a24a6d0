#include "transport/rpc.hpp"

#include <fmt/format.h>

#include <array>

#include <lambert/error.hpp>

namespace lambert::core::rpc {
namespace {

constexpr std::uint32_t kLastFragment = 0x80000000;
constexpr std::size_t kLongestRecord = std::size_t{1} << 20;

std::uint32_t word_at(std::string_view bytes) {
  std::uint32_t value = 0;
  for (const char byte : bytes.substr(0, 4)) value = value << 8 | static_cast<unsigned char>(byte);
  return value;
}

std::size_t padding(std::size_t count) { return (4 - count % 4) % 4; }

}  // namespace

std::string words(std::initializer_list<std::uint32_t> values) {
  std::string bytes;
  for (const std::uint32_t value : values) {
    for (const int shift : {24, 16, 8, 0}) bytes += static_cast<char>(value >> shift);
  }
  return bytes;
}

std::string opaque(std::string_view bytes) {
  return words({static_cast<std::uint32_t>(bytes.size())}).append(bytes).append(padding(bytes.size()), '\0');
}

std::string call(std::uint32_t id, const Procedure& procedure, std::string_view arguments) {
  constexpr std::uint32_t kCall = 0, kVersion = 2;
  const std::string body =
      words({id, kCall, kVersion, procedure.program, procedure.version, procedure.number, 0, 0, 0, 0})
          .append(arguments);
  return words({kLastFragment | static_cast<std::uint32_t>(body.size())}) + body;
}

std::optional<std::string> take_record(std::string& stream) {
  std::string record;
  for (std::size_t at = 0; stream.size() >= at + 4;) {
    const std::uint32_t mark = word_at(std::string_view(stream).substr(at));
    const std::size_t size = mark & ~kLastFragment;
    if (at + size > kLongestRecord) throw fault("its reply is not one of RPC");
    if (stream.size() < at + 4 + size) break;
    record.append(stream, at + 4, size);
    at += 4 + size;
    if ((mark & kLastFragment) == 0) continue;
    stream.erase(0, at);
    return record;
  }
  return std::nullopt;
}

Reply::Reply(std::string record, std::uint32_t id) : record_(std::move(record)) {
  constexpr std::uint32_t kReply = 1;
  constexpr std::array kRefusals{"", "no such program", "no such version", "no such procedure",
                                 "arguments not understood"};
  if (word() != id || word() != kReply)
    throw fault("it sent something other than the reply to the last call");
  if (word() != 0) throw fault("it denied the call");
  word();  // the verifier: its kind and its body
  opaque();
  if (const std::uint32_t status = word(); status != 0)
    throw fault(
        fmt::format("it refused the call: {}", status < kRefusals.size() ? kRefusals[status] : "it failed"));
}

std::string_view Reply::take(std::size_t count) {
  if (count > record_.size() - at_) throw fault("its reply is cut short");
  at_ += count;
  return std::string_view(record_).substr(at_ - count, count);
}

std::uint32_t Reply::word() { return word_at(take(4)); }

std::string Reply::opaque() {
  std::string bytes(take(word()));
  take(padding(bytes.size()));
  return bytes;
}

}  // namespace lambert::core::rpc
