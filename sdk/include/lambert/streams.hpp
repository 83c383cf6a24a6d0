// Roles that work on long series; abi/streams.h states each one's contract.
#pragma once

#include <string>

#include "abi/streams.h"
#include "analysis.hpp"

namespace lambert {

class Corrector {
 public:
  virtual ~Corrector() = default;
  virtual void calibrate(const Data& calibration, const Output& output) = 0;
  virtual void begin(const Data& file, const Output& output) = 0;
  virtual void correct(const Table& rows, const Output& output) = 0;
  virtual void end(const Output& output) = 0;
};

// A writer also needs `static constexpr const char* kExtensions[]`, which ends with nullptr.
class Writer {
 public:
  virtual ~Writer() = default;
  virtual void begin(const std::string& path, const Data& facts) = 0;
  virtual void append(Table rows) = 0;
  virtual void end() = 0;
};

}  // namespace lambert
