// VISA resource strings, such as "TCPIP::meter.lab::INSTR".
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace lambert::core {

struct VisaResource {
  enum class Kind { socket, serial, vxi11, usbtmc, gpib, other };

  Kind kind = Kind::other;
  std::string host;  // of socket and vxi11; an IPv6 address keeps its brackets
  std::string name;  // serial: the port's path. vxi11: the device. usbtmc: the serial number. other: all
  int port = 0;      // socket: its own. vxi11: 0 unless it is given, in place of asking the portmapper
  int vendor = 0, product = 0;
  int board = 0, primary = 0;
  std::optional<int> interface, secondary;

  // One text for all spellings of the same instrument.
  std::string canonical() const;
};

// Throws an error that names the cause. What only an installed VISA library knows is of kind `other`.
VisaResource parse_visa_resource(std::string_view text);

}  // namespace lambert::core
