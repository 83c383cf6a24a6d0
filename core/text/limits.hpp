// Bounds on input, far above real use. docs/limits.md lists them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace lambert::core::limits {

inline constexpr std::size_t kMiB = std::size_t{1} << 20;

inline constexpr std::size_t kYamlBytes = 1 * kMiB;
inline constexpr std::size_t kYamlDepth = 64;
inline constexpr std::size_t kYamlNodes = 100'000;  // with every alias expanded
inline constexpr std::size_t kIncludes = 64;
inline constexpr std::size_t kEntries = 1000;          // devices, or analysis stages
inline constexpr std::size_t kTableBytes = 64 * kMiB;  // after decompression
inline constexpr std::size_t kLineBytes = 1 * kMiB;
inline constexpr std::size_t kColumns = 10'000;
inline constexpr std::size_t kCells = 20'000'000;
inline constexpr std::uint64_t kPoints = 100'000'000;
inline constexpr std::uint64_t kAdaptivePoints = 20'000;
inline constexpr std::uint32_t kSamples = 10'000'000;
inline constexpr std::size_t kReplyBytes = 4 * kMiB;

}  // namespace lambert::core::limits
