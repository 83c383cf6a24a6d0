#include "numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <lambert/processor.hpp>

namespace cells {
namespace {

// No loop here may branch, or the compiler cannot vectorise it.
LAMBERT_FOR_EACH_PROCESSOR void split_numbers(std::size_t count, const double* __restrict values,
                                              std::uint32_t* __restrict digits,
                                              std::uint32_t* __restrict whole,
                                              std::uint32_t* __restrict negative,
                                              std::uint32_t* __restrict lengths) {
  static constexpr double kRoundsUp[] = {9.99999995, 99.9999995, 999.999995,
                                         9999.99995, 99999.9995, 999999.995},
                          kScales[] = {1e6, 1e5, 1e4, 1e3, 1e2, 1e1};
  for (std::size_t i = 0; i < count; ++i) {
    double size = std::abs(values[i]), scale = 1e7, before = size >= 0.1 || size == 0 ? 1 : 0;
    before = size < 9'999'999 ? before : 0;
    size = size < 9'999'999 ? size : 0;
    for (std::size_t k = 0; k < std::size(kScales); ++k) {
      scale = size >= kRoundsUp[k] ? kScales[k] : scale;
      before += size >= kRoundsUp[k] ? 1.0 : 0.0;
    }
    lengths[i] = static_cast<std::int32_t>(std::min(size * scale + 0.5, 99'999'999.0));
    whole[i] = static_cast<std::int32_t>(before);
    negative[i] = static_cast<std::int32_t>(values[i] < 0 ? 1.0 : 0.0);
  }
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint32_t first = four_digits(lengths[i] / 10000), last = four_digits(lengths[i] % 10000),
                        tail = last != 0 ? last : first,
                        used = (last != 0 ? 5 : 1) + (tail > 0xFF ? 1 : 0) + (tail > 0xFFFF ? 1 : 0) +
                               (tail > 0xFFFFFF ? 1 : 0);
    digits[2 * i] = first;
    digits[2 * i + 1] = last;
    lengths[i] = negative[i] + (used > whole[i] ? used + 1 : whole[i]);
  }
}

}  // namespace

void Numbers::prepare(const double* values, std::size_t count) {
  values_ = values;
  split_numbers(count, values, digits_.data(), whole_.data(), negative_.data(), lengths_.data());
}

char* Numbers::put_unusual(char* out, double value) {
  if (!std::isfinite(value)) return out;
  return std::to_chars(out, out + kLongestCell, value, std::chars_format::general, 8).ptr;
}

}  // namespace cells
