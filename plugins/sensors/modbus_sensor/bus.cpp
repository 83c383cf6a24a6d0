#include "bus.hpp"

#include <fmt/format.h>

#include <cerrno>

void Bus::describe(lambert::Parameter& connection) {
  connection.path("serial", "Serial port, for RTU").optional();
  connection.text("tcp", "HOST:PORT, for Modbus TCP").optional();
  connection.integer("address", "The sensor's address on the bus").otherwise(1.0).between(1, 247);
  connection.integer("baud", "Bits a second").otherwise(19200).between(300, 1e6);
  connection.choice("parity", {"none", "even", "odd"}, "Parity bit").otherwise("even");
  connection.integer("stop_bits", "Stop bits").otherwise(1.0).between(1, 2);
  connection.quantity("timeout", "s", "How long to wait for a reply").otherwise(0.5).between(0.01, 2);
}

Bus::Bus(lambert::Settings connection)
    : settings_(std::move(connection)),
      context_(nullptr, [](modbus_t* c) { modbus_close(c), modbus_free(c); }) {
  if (settings_.has("serial") == settings_.has("tcp"))
    throw settings_.refuse("", "give either 'serial: /dev/ttyUSB0' or 'tcp: \"HOST:502\"'");
  if (settings_.has("tcp") && !lambert::contains(settings_.text("tcp"), ":"))
    throw settings_.refuse("tcp", "expected HOST:PORT");
}

lambert::Error Bus::failure(const std::string& what) const {
  const bool serial = settings_.has("serial");
  return lambert::fault(
      fmt::format("{} {} ({}); check the cable and power, the address{}", what,
                  settings_.text(serial ? "serial" : "tcp"), modbus_strerror(errno),
                  serial ? ", baud rate and parity, and the port's permissions" : " and the port"));
}

void Bus::open() {
  const auto whole = [&](const char* key) { return static_cast<int>(settings_.integer(key)); };
  if (settings_.has("serial")) {
    const char parity =
        settings_.text("parity") == "none" ? 'N' : (settings_.text("parity") == "even" ? 'E' : 'O');
    context_.reset(
        modbus_new_rtu(settings_.text("serial").c_str(), whole("baud"), parity, 8, whole("stop_bits")));
  } else {
    const std::string address = settings_.text("tcp");
    context_.reset(modbus_new_tcp_pi(address.substr(0, address.rfind(':')).c_str(),
                                     address.substr(address.rfind(':') + 1).c_str()));
  }
  const auto timeout_us = static_cast<std::uint32_t>(settings_.number("timeout") * 1e6);
  if (!context_ || modbus_set_slave(context_.get(), whole("address")) != 0 ||
      modbus_set_response_timeout(context_.get(), timeout_us / 1'000'000, timeout_us % 1'000'000) != 0 ||
      modbus_connect(context_.get()) != 0) {
    throw failure("cannot open");
  }
}

std::vector<std::uint16_t> Bus::read(bool holding, int first, int count) {
  constexpr int kAttempts = 3;
  std::vector<std::uint16_t> registers(static_cast<std::size_t>(count));
  for (int attempt = 1;; ++attempt) {
    modbus_flush(context_.get());  // a late reply must not pass for this one's
    if ((holding ? modbus_read_registers : modbus_read_input_registers)(context_.get(), first, count,
                                                                        registers.data()) == count)
      return registers;
    if (attempt == kAttempts)
      throw failure(fmt::format("cannot read registers {} to {} from", first, first + count - 1));
    settings_.host().sleep(settings_.number("timeout"));
  }
}
