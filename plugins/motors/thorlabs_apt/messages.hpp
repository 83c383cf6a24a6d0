// The bytes of Thorlabs' APT messages: a header of six, and perhaps data. Numbers have their low byte first.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace apt {

constexpr std::size_t kHeader = 6;
constexpr unsigned kHost = 0x01, kController = 0x50, kHasData = 0x80;

inline std::string bytes_of(std::int64_t value, std::size_t count) {
  std::string bytes;
  for (std::size_t i = 0; i < count; ++i) bytes += static_cast<char>(value >> (8 * i) & 0xFF);
  return bytes;
}

inline std::uint32_t number_at(std::string_view bytes, std::size_t at, std::size_t count) {
  std::uint32_t value = 0;
  while (count-- > 0) value = value << 8 | static_cast<unsigned char>(bytes.at(at + count));
  return value;
}

inline unsigned id_of(std::string_view message) {
  return message.size() < kHeader ? 0 : number_at(message, 0, 2);
}

// Of the message from a controller that starts here: 0 while that cannot be told, and -1 if none does. There
// is no checksum or start mark, so only a plausible header tells a message from noise.
inline std::ptrdiff_t length_of_first(std::string_view bytes) {
  constexpr unsigned kBeyondAllIds = 0x0900, kMostData = 255, kMotherboard = 0x11, kFirstBay = 0x21;
  if (bytes.size() < kHeader) return 0;
  const unsigned id = id_of(bytes), to = number_at(bytes, 4, 1), from = number_at(bytes, 5, 1),
                 data = (to & kHasData) != 0 ? number_at(bytes, 2, 2) : 0;
  // Other drivers also take 0 for the host, and a rack's addresses for the controller.
  const bool addressed =
      (to & ~kHasData) <= kHost && (from == kController || from == kMotherboard || from == kFirstBay);
  return id != 0 && id < kBeyondAllIds && addressed && data <= kMostData
             ? static_cast<std::ptrdiff_t>(kHeader + data)
             : -1;
}

}  // namespace apt
