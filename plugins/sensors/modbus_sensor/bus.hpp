// A Modbus RTU or TCP client on libmodbus. The library does its own I/O, so this traffic is not recorded or
// replayed, the port is not locked, and a request cannot be cancelled: each is kept short instead.
#pragma once

#include <modbus.h>

#include <memory>
#include <vector>

#include <lambert/settings.hpp>

class Bus {
 public:
  static void describe(lambert::Parameter& connection);
  explicit Bus(lambert::Settings connection);

  void open();
  void close() { context_.reset(); }
  std::vector<std::uint16_t> read(bool holding, int first, int count);

 private:
  lambert::Error failure(const std::string& what) const;

  lambert::Settings settings_;
  std::unique_ptr<modbus_t, void (*)(modbus_t*)> context_;
};
