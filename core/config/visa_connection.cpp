#include "config/visa_connection.hpp"

#include <fmt/format.h>

#include "config/visa_resource.hpp"

namespace lambert::core {
namespace {

Value* member_of(Value& group, std::string_view key) {
  const auto found = std::ranges::find(group.items, key, &Value::name);
  return found == group.items.end() ? nullptr : &*found;
}

void complete_adapter(Value& adapter) {
  if ((adapter.find("serial") == nullptr) == (adapter.find("tcp") == nullptr))
    throw bad_input("give one of 'serial: /dev/ttyUSB0' and 'tcp: HOST'", "adapter");
  if (Value* tcp = member_of(adapter, "tcp")) {
    if (!contains(tcp->text, ":") || tcp->text.ends_with(']')) tcp->text += ":1234";
    if (!is_socket_address(tcp->text)) throw bad_input("expected HOST or HOST:PORT", "adapter.tcp");
  }
  adapter.items.insert(adapter.items.end(), {{.name = "data_bits", .number = 8},
                                             {.name = "stop_bits", .number = 1},
                                             {.name = "parity", .text = "none"},
                                             {.name = "flow", .text = "none"}});
}

void resolve_resource(Value& connection) {
  Value *visa = member_of(connection, "visa"), *adapter = member_of(connection, "adapter");
  const bool has_library = connection.find("library") != nullptr;
  if (visa == nullptr) {
    if (connection.find("replay") != nullptr || (adapter == nullptr && !has_library)) return;
    throw bad_input("it goes with 'visa', such as \"GPIB::8::INSTR\"", has_library ? "library" : "adapter");
  }
  const VisaResource resource = parse_visa_resource(visa->text);
  if (adapter != nullptr) {
    if (resource.kind != VisaResource::Kind::gpib || has_library)
      throw bad_input("it is for a GPIB resource, such as \"GPIB::8::INSTR\", with no 'library'", "adapter");
    return complete_adapter(*adapter);
  }
  const bool socket = resource.kind == VisaResource::Kind::socket;
  if (!socket && resource.kind != VisaResource::Kind::serial) return;
  if (has_library) throw bad_input("Lambert opens sockets and serial ports itself; leave it out", "library");
  visa->name = socket ? "tcp" : "serial";
  visa->text = socket ? fmt::format("{}:{}", resource.host, resource.port) : resource.name;
}

}  // namespace

bool is_socket_address(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  const double port =
      colon == std::string::npos || colon == 0 ? 0 : to_number(text.substr(colon + 1)).value_or(0);
  return port >= 1 && port <= 65535 && port == std::floor(port);
}

void describe_visa(Parameter& connection) {
  connection.text("visa", "VISA resource, such as TCPIP::HOST::INSTR or GPIB::8::INSTR").optional();
  Parameter& adapter = connection.group("adapter", "The Prologix adapter of a GPIB resource").optional();
  adapter.path("serial", "Its serial port").optional();
  adapter.text("tcp", "Or its address, as HOST or HOST:PORT; the usual port is 1234").optional();
  adapter.integer("baud", "Bits a second on its serial port").otherwise(115200).between(50, 4e6);
  connection.path("library", "A VISA library to open the resource with").optional().flags |= LAMBERT_OR_NAME;
  connection.quantity("read_slice", "s", "Longest single request for a reply, over VXI-11 or an adapter")
      .otherwise(0.5)
      .between(0.01, 3600);
}

void resolve_visa(Value& connection, Problems& problems) {
  try {
    resolve_resource(connection);
  } catch (const Error& e) {
    const std::string key = e.parameter().empty() ? "visa" : e.parameter();
    problems.add(connection.place_of(key), fmt::format("{}: {}", key, e.what()));
    connection.sound = false;
  }
}

}  // namespace lambert::core
