// Short cuts for unquoted cells with numbers such as -123.456, which is nearly all of a long series. They
// avoid loops whose length varies from cell to cell, since the processor mispredicts those.
#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

namespace lambert::core::plain {

// How many bytes past the end of a text must be readable. They must be zeros.
inline constexpr std::size_t kPadding = 64;

// A bit for each of the next 64 bytes that is the separator or a line end.
[[gnu::always_inline]] inline std::uint64_t end_bits(const char* at, char separator) {
  std::uint64_t bits = 0;
#ifdef __SSE2__
  // NOLINTBEGIN(portability-simd-intrinsics): the other branch is the portable one
#pragma GCC unroll 4
  for (int i = 0; i < 64; i += 16) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(at + i)),
                  ends = _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(separator)),
                                      _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\n')));
    bits |= static_cast<std::uint64_t>(_mm_movemask_epi8(ends)) << i;
  }
  // NOLINTEND(portability-simd-intrinsics)
#else
  for (int i = 0; i < 64; ++i) bits |= std::uint64_t{at[i] == separator || at[i] == '\n'} << i;
#endif
  return bits;
}

// Where each cell ends. `ends` only grows, so what follows the last is left over.
[[gnu::always_inline]] inline void find_ends(std::string_view text, char separator,
                                             std::vector<std::uint32_t>& ends) {
  std::size_t count = 0;
  for (std::uint32_t at = 0; at < text.size(); at += 64) {
    if (ends.size() < count + 64) ends.resize(count + 4096);
    std::uint64_t bits = end_bits(text.data() + at, separator);
    std::uint32_t* found = ends.data() + count;
    for (count += std::popcount(bits); bits != 0; found += 8) {
#pragma GCC unroll 8
      for (int i = 0; i < 8; ++i) {
        found[i] = at + std::countr_zero(bits);
        bits &= bits - 1;
      }
    }
  }
}

// For a cell that is a number of at most eight characters after its sign. False for any other.
[[gnu::always_inline]] inline bool read_short(const char* at, const char* end, char decimal_mark,
                                              double& number) {
  static_assert(std::endian::native == std::endian::little);
  // By sign, and by the byte that holds the mark. One division gives the correctly rounded value.
  static constexpr double kDivisors[2][8] = {{1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1, 1},
                                             {-1e7, -1e6, -1e5, -1e4, -1e3, -1e2, -1e1, -1}};
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  const std::uint64_t negative = *at == '-' ? 1 : 0, length = static_cast<std::uint64_t>(end - at) - negative;
  if (length - 1 >= 8) return false;
  std::uint64_t digits = 0;
  std::memcpy(&digits, at + negative, sizeof digits);
  digits = (digits ^ '0' * kEachByte)
           << (64 - 8 * length);  // with leading zeros, the last in the highest byte
  const std::uint64_t others = (((digits + (0x80 - 10) * kEachByte) | digits) & 0x80 * kEachByte) >> 7;
  unsigned mark_bit = 56;
  if (others != 0) {
    mark_bit = std::countr_zero(others);
    digits ^= std::uint64_t{static_cast<unsigned char>(decimal_mark ^ '0')} << mark_bit;
    const std::uint64_t before = others - 1;
    if (((others & before) | (digits >> mark_bit & 0xFF)) != 0 || length == 1) return false;
    digits += (digits & before) * 0xFF;  // moves those before the mark up into its place
  }
  digits = (digits * (1 + (10 << 8)) >> 8) & 0x00FF00FF00FF00FF;
  digits = (digits * (1 + (100 << 16)) >> 16) & 0x0000FFFF0000FFFF;
  digits = digits * (1 + (std::uint64_t{10000} << 32)) >> 32;
  number = static_cast<double>(static_cast<std::int64_t>(digits)) / kDivisors[negative][mark_bit / 8];
  return true;
}

// Whether the cell starts as 2016-05-05, 5/5/2016 and 13:00 do, so that it cannot be a number.
[[gnu::always_inline]] inline bool is_stamp(const char* at, const char* end) {
  if (end - at > 7 && at[4] == '-' && at[7] == '-') return true;
  const char* stop = at;
  while (*stop >= '0' && *stop <= '9') ++stop;
  return stop != at && (*stop == '-' || *stop == '/' || *stop == ':');
}

}  // namespace lambert::core::plain
