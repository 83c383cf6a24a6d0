#include "stations/closure.hpp"

#include <cmath>

namespace stations {
namespace {

constexpr std::size_t kWidest = 24;  // the search grows as the cube
constexpr int kLeastSunnyRows = 5;

// It takes sunny rows, in which a small number such as a counter would not do for the diffuse light.
bool close_together(const std::vector<std::vector<double>>& rows, std::span<const double> cos_zenith,
                    const std::array<std::size_t, 3>& columns) {
  int lit = 0, closed = 0, sunny = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double global = rows[i][columns[0]], beam = rows[i][columns[1]] * cos_zenith[i],
                 diffuse = rows[i][columns[2]];
    if (cos_zenith[i] < 0.2 || !(global > 50) || std::isnan(beam + diffuse)) continue;
    ++lit;
    if (std::abs(beam + diffuse - global) > 0.06 * global) continue;
    ++closed;
    sunny += beam > 0.3 * global && diffuse > 0.06 * global ? 1 : 0;
  }
  return sunny >= kLeastSunnyRows && closed >= 0.9 * lit;
}

}  // namespace

std::optional<std::array<std::size_t, 3>> closing_columns(const std::vector<std::vector<double>>& rows,
                                                          std::span<const double> cos_zenith) {
  const std::size_t width = rows.empty() || rows[0].size() > kWidest ? 0 : rows[0].size();
  std::optional<std::array<std::size_t, 3>> found;
  for (std::size_t i = 0; i < width * width * width; ++i) {
    const std::array<std::size_t, 3> three{i % width, i / width % width, i / width / width};
    if (three[0] == three[1] || three[0] == three[2] || three[1] == three[2]) continue;
    if (!close_together(rows, cos_zenith, three)) continue;
    if (found) return std::nullopt;
    found = three;
  }
  return found;
}

}  // namespace stations
