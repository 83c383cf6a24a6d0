// The bytes of ONC RPC on TCP (RFC 5531), which VXI-11 is made of.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace lambert::core::rpc {

struct Procedure {
  std::uint32_t program, version, number;
};

std::string words(std::initializer_list<std::uint32_t> values);
std::string opaque(std::string_view bytes);
// A whole record, ready to send.
std::string call(std::uint32_t id, const Procedure& procedure, std::string_view arguments);

// Takes the first record off `stream`, if all of it is there. Throws if it is too long to be one.
std::optional<std::string> take_record(std::string& stream);

// Reads a reply's results in order. Each call throws if the record ends too soon.
class Reply {
 public:
  // Throws unless the record is the reply to call `id`, and that call was carried out.
  Reply(std::string record, std::uint32_t id);

  std::uint32_t word();
  std::string opaque();

 private:
  std::string_view take(std::size_t count);

  std::string record_;
  std::size_t at_ = 0;
};

}  // namespace lambert::core::rpc
