// samples.csv: the single samples of the points that keep them.
#pragma once

#include <lambert/device.hpp>

#include "runtime/files.hpp"

namespace lambert::core {

class SamplesWriter {
 public:
  // `points` have been stored so far. Samples of any later one, which was cut short, are taken out.
  SamplesWriter(const fs::path& path, std::vector<Quantity> quantities, std::uint64_t points);

  void add(std::uint64_t point, double time_s, std::size_t quantity, const lambert_reading& reading);
  // Before the point's own row is written, so that no row lacks its samples.
  void flush();
  void finish() const { file_.sync(); }

 private:
  std::vector<Quantity> quantities_;
  File file_;
  std::string lines_;
};

}  // namespace lambert::core
