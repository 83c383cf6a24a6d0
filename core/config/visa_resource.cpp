#include "config/visa_resource.hpp"

#include <fmt/format.h>

#include <array>

#include <lambert/error.hpp>
#include <lambert/strings.hpp>

namespace lambert::core {
namespace {

using Fields = std::vector<std::string>;
using ResourceKind = VisaResource::Kind;

// At each "::" outside square brackets.
Fields fields_of(std::string_view text) {
  Fields fields(1);
  bool in_brackets = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] <= ' ' || text[i] > '~')
      throw bad_input("it holds a blank, or a character that is not ASCII");
    in_brackets = text[i] == '[' || (in_brackets && text[i] != ']');
    if (!in_brackets && text.substr(i).starts_with("::")) {
      fields.emplace_back();
      ++i;
    } else {
      fields.back() += text[i];
    }
  }
  if (in_brackets) throw bad_input("a '[' is not closed");
  if (std::ranges::count(fields, "") > 0)
    throw bad_input("a part is empty (an IPv6 address goes in square brackets)");
  return fields;
}

int whole_number(std::string_view text, const char* what, int least, int most) {
  const bool hex = lower(text).starts_with("0x");
  const std::string_view digits = text.substr(hex ? 2 : 0);
  int value = 0;
  const auto [end, error] =
      std::from_chars(digits.data(), digits.data() + digits.size(), value, hex ? 16 : 10);
  if (error == std::errc() && end == digits.data() + digits.size() && value >= least && value <= most)
    return value;
  throw bad_input(fmt::format("the {} must be a number from {} to {}, not '{}'", what, least, most, text));
}

bool take_suffix(Fields& fields, std::string_view word) {
  const bool found = !fields.empty() && lower(fields.back()) == word;
  if (found) fields.pop_back();
  return found;
}

// Drops "INSTR", which may be left out, and counts what is left.
void require_instrument(Fields& fields, std::size_t least, std::size_t most, const char* form) {
  take_suffix(fields, "instr");
  if (fields.size() < least || fields.size() > most) throw bad_input(fmt::format("expected {}", form));
}

std::string checked_host(const std::string& host) {
  const bool ipv6 = host.size() > 2 && host.front() == '[' && host.back() == ']';
  const std::string inside = lower(ipv6 ? host.substr(1, host.size() - 2) : host);
  const std::size_t odd = inside.find_first_not_of(ipv6 ? "abcdefghijklmnopqrstuvwxyz0123456789.-_:%"
                                                        : "abcdefghijklmnopqrstuvwxyz0123456789.-_");
  if (inside.empty() || odd != std::string::npos)
    throw bad_input(fmt::format("'{}' is not a host's name or address", host));
  return host;
}

VisaResource network_resource(Fields fields) {
  if (take_suffix(fields, "socket")) {
    if (fields.size() != 2) throw bad_input("expected TCPIP::HOST::PORT::SOCKET");
    return {.kind = ResourceKind::socket,
            .host = checked_host(fields[0]),
            .port = whole_number(fields[1], "port", 1, 65535)};
  }
  require_instrument(fields, 1, 2,
                     "TCPIP::HOST::INSTR, TCPIP::HOST::NAME::INSTR or TCPIP::HOST::PORT::SOCKET");
  const std::size_t comma = fields[0].find(',');
  VisaResource resource{ResourceKind::vxi11, checked_host(fields[0].substr(0, comma)),
                        fields.size() > 1 ? fields[1] : "inst0"};
  if (comma != std::string::npos) resource.port = whole_number(fields[0].substr(comma + 1), "port", 1, 65535);
  if (to_number(resource.name))
    throw bad_input(
        fmt::format("a port needs ::SOCKET, as in TCPIP::{}::{}::SOCKET", resource.host, resource.name));
  return lower(resource.name).starts_with("hislip") ? VisaResource() : resource;
}

VisaResource usb_resource(Fields fields) {
  const bool raw = take_suffix(fields, "raw");
  require_instrument(fields, 3, 4,
                     "USB::VENDOR::PRODUCT::SERIAL::INSTR, such as USB::0x1313::0x8078::P001::INSTR");
  VisaResource resource{.kind = ResourceKind::usbtmc,
                        .name = fields[2],
                        .vendor = whole_number(fields[0], "vendor", 0, 0xFFFF),
                        .product = whole_number(fields[1], "product", 0, 0xFFFF)};
  if (fields.size() > 3) resource.interface = whole_number(fields[3], "interface", 0, 255);
  return raw ? VisaResource() : resource;
}

VisaResource gpib_resource(Fields fields, int board) {
  require_instrument(fields, 1, 2, "GPIB::ADDRESS::INSTR or GPIB::ADDRESS::SECONDARY::INSTR");
  VisaResource resource{
      .kind = ResourceKind::gpib, .board = board, .primary = whole_number(fields[0], "address", 0, 30)};
  if (fields.size() > 1) resource.secondary = whole_number(fields[1], "secondary address", 0, 30);
  return resource;
}

VisaResource serial_resource(const std::string& port, Fields fields) {
  constexpr const char* kForm = "ASRL/dev/ttyUSB0::INSTR, or ASRL1::INSTR for /dev/ttyS0";
  require_instrument(fields, 0, 0, kForm);
  if (port.starts_with('/')) return {.kind = ResourceKind::serial, .name = port};
  if (!to_number(port)) throw bad_input(fmt::format("expected {}", kForm));
  return {.kind = ResourceKind::serial,
          .name = fmt::format("/dev/ttyS{}", whole_number(port, "port", 1, 256) - 1)};
}

VisaResource any_resource(std::string_view text) {
  if (text.empty() || text.size() > 255) throw bad_input("it must have from 1 to 255 characters");
  Fields fields = fields_of(text);
  const std::string first = fields.front(), head = lower(first);
  fields.erase(fields.begin());
  if (head.starts_with("visa://")) return {};
  if (head.starts_with("asrl")) return serial_resource(first.substr(4), fields);

  const std::string interface = head.substr(0, head.find_first_of("0123456789"));
  constexpr std::array kKnown{"tcpip", "usb", "gpib", "gpib-vxi", "vxi", "pxi", "vicp"};
  if (std::ranges::count(kKnown, interface) == 0)
    throw bad_input("it must start with TCPIP, USB, GPIB or ASRL, and have '::' between its parts");
  const int board = head == interface ? 0 : whole_number(head.substr(interface.size()), "board", 0, 65535);
  if (interface == "tcpip") return network_resource(fields);
  if (interface == "usb") return usb_resource(fields);
  if (interface == "gpib") return gpib_resource(fields, board);
  if (fields.empty()) throw bad_input("it names no instrument");
  return {};
}

}  // namespace

std::string VisaResource::canonical() const {
  const auto optional = [](std::optional<int> number) { return number ? fmt::format("::{}", *number) : ""; };
  switch (kind) {
    case Kind::socket:
      return fmt::format("TCPIP::{}::{}::SOCKET", lower(host), port);
    case Kind::serial:
      return fmt::format("ASRL{}::INSTR", name);
    case Kind::vxi11:
      return fmt::format("TCPIP::{}{}::{}::INSTR", lower(host), port != 0 ? fmt::format(",{}", port) : "",
                         lower(name));
    case Kind::usbtmc:
      return fmt::format("USB::0x{:04X}::0x{:04X}::{}{}::INSTR", vendor, product, name, optional(interface));
    case Kind::gpib:
      return fmt::format("GPIB{}::{}{}::INSTR", board, primary, optional(secondary));
    default:
      return name;
  }
}

VisaResource parse_visa_resource(std::string_view text) {
  try {
    VisaResource resource = any_resource(text);
    if (resource.kind == ResourceKind::other) resource.name = text;
    return resource;
  } catch (const Error& e) {
    throw bad_input(fmt::format("'{}' is not a VISA resource: {}", printable(text), e.what()));
  }
}

}  // namespace lambert::core
