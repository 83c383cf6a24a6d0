// The emulator role; abi/emulator.h states its contract.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "abi/emulator.h"

namespace lambert {

// An emulator also needs `static constexpr const char* kStandsInFor` and `kPorts[]`, which ends with nullptr.
class Emulator {
 public:
  virtual ~Emulator() = default;
  // What these two return must stay valid until the next call.
  virtual std::string_view exchange(std::uint32_t port, std::string_view received) = 0;
  virtual const std::string& truth() = 0;
  virtual bool plugged(std::uint32_t /*port*/) const { return true; }
};

}  // namespace lambert
