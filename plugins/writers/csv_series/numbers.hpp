// Numbers as text, fast: the arithmetic is done for a stretch of a column at once, in vector registers.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

namespace cells {

inline constexpr std::size_t kLongestCell = 32;

// The four digits of a number below 10,000 as bytes from 0 to 9, the first in the lowest byte. The
// multiplications and shifts are divisions by 100 and by 10.
inline std::uint32_t four_digits(std::uint32_t value) {
  const std::uint32_t hundreds = value * 5243 >> 19, pairs = hundreds | (value - hundreds * 100) << 16,
                      tens = pairs * 103 >> 10 & 0x000F000F;
  return tens | (pairs - tens * 10) << 8;
}

inline void put_digits(char* out, std::uint64_t bytes) {
  static_assert(std::endian::native == std::endian::little);
  bytes |= 0x3030303030303030;
  std::memcpy(out, &bytes, sizeof bytes);
}

// Seven significant digits or more, without trailing zeros; nothing for NaN.
class Numbers {
 public:
  static constexpr std::size_t kRows = 128;

  // `values` must outlive the calls to put.
  void prepare(const double* values, std::size_t count);

  // Writes at most kLongestCell bytes, and returns the end.
  [[gnu::always_inline]] char* put(char* out, std::size_t row) const {
    const std::size_t whole = whole_[row];
    if (whole == 0) return put_unusual(out, values_[row]);
    std::uint64_t digits = 0;
    std::memcpy(&digits, &digits_[2 * row], sizeof digits);
    const std::uint64_t fraction = digits >> 8 * whole;
    char* const end = out + lengths_[row];
    *out = '-';
    out += negative_[row];
    put_digits(out, digits);
    out[whole] = '.';
    put_digits(out + whole + 1, fraction);
    return end;
  }

 private:
  static char* put_unusual(char* out, double value);

  const double* values_ = nullptr;
  std::array<std::uint32_t, 2 * kRows> digits_{};
  // How many of the eight digits come before the point; 0 if the number is too small or large for that form.
  std::array<std::uint32_t, kRows> whole_{};
  std::array<std::uint32_t, kRows> negative_{}, lengths_{};
};

}  // namespace cells
