#include "sky/noon_check.hpp"

#include <fmt/format.h>

#include <complex>
#include <numbers>

namespace sky {
namespace {

constexpr double kDaylight_W_m2 = 8, kSunlight_W_m2 = 50, kDark_deg = 95;

}  // namespace

void NoonCheck::add(const sun::Positions& sun, std::span<const double> global) {
  const double *const hour_angle_turns = sun.hour_angle_turns.data(), *const zenith_deg =
                                                                          sun.zenith_deg.data();
  for (std::size_t i = 0; i < global.size(); ++i) {
    if (std::isnan(global[i])) continue;
    const double turns = hour_angle_turns[i] + 1e6;  // positive, so that truncating rounds down
    Bin& bin = bins_[static_cast<std::uint32_t>(turns * static_cast<double>(bins_.size())) % bins_.size()];
    bin.rows += 1;
    bin.lit += global[i] > kDaylight_W_m2 ? 1 : 0;
    bin.sum += global[i];
    if (zenith_deg[i] < kDark_deg) continue;
    dark_rows_ += 1;
    lit_in_the_dark_ += global[i] > kSunlight_W_m2 ? 1 : 0;
  }
}

double NoonCheck::offset_h() const {
  // Each bin that has data stands for the gap up to its neighbours, so sparse rows weigh as dense ones do.
  const auto count = std::ssize(bins_);
  const auto gap = [&](std::ptrdiff_t from, int way) {
    std::ptrdiff_t steps = 1;
    while (steps < count && bins_[static_cast<std::size_t>((from + count + way * steps) % count)].rows == 0)
      ++steps;
    return static_cast<double>(steps) / static_cast<double>(count);
  };
  std::complex<double> daylight, brightness;
  double widest = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const Bin& bin = bins_[static_cast<std::size_t>(i)];
    if (bin.rows == 0) continue;
    const auto weight =
        std::polar((gap(i, 1) + gap(i, -1)) / 2,
                   2 * std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(count));
    daylight += weight * (bin.lit / bin.rows);
    brightness += weight * (bin.sum / bin.rows);
    widest = std::max(widest, gap(i, 1));
  }
  const auto hours = [](std::complex<double> z) { return std::arg(z) * 12 / std::numbers::pi; };
  const bool whole_days = widest > 0 && widest < 0.05;
  if (whole_days && std::abs(daylight) > 0.15) return std::abs(hours(daylight)) > 0.45 ? hours(daylight) : 0;
  if (whole_days && std::abs(brightness) > 10)
    return std::abs(hours(brightness)) > 2.5 ? hours(brightness) : 0;
  return lit_in_the_dark_ > 0.05 * dark_rows_ && lit_in_the_dark_ >= 3 ? hours(brightness) : 0;
}

std::string NoonCheck::warning(const Site& site) const {
  const double offset = offset_h();
  if (offset == 0) return "";
  const auto is_about = [&](double hours, double tolerance) {
    return std::abs(std::remainder(offset - hours, 24)) < tolerance;
  };
  const double solar_h = site.longitude_deg / 15;
  std::string cause = "the logger's clock is wrong, or the zone or the longitude is";
  if (is_about(std::round(offset), 0.3)) cause = "the time zone is probably wrong (input.zone)";
  if (is_about(1, 0.3) || is_about(-1, 0.3))
    cause = "the time zone is probably off by an hour, as with daylight-saving time (input.zone)";
  if (std::abs(solar_h) > 1.5 && is_about(solar_h, 1.3))
    cause = "the stamps are probably local time, read as UTC (input.zone)";
  if (std::abs(solar_h) > 1.5 && is_about(-solar_h, 1.3))
    cause = "the stamps are probably UTC, read as local time (input.zone)";
  if (is_about(2 * solar_h, 0.4))
    cause = fmt::format(
        "the longitude probably has the wrong sign (east is positive; try site.longitude: {}), or else the "
        "time zone is wrong",
        -site.longitude_deg);
  return fmt::format("the data's noon comes {:.1f} h {} the Sun's at longitude {}: {}", std::abs(offset),
                     offset > 0 ? "after" : "before", site.longitude_deg, cause);
}

}  // namespace sky
