#include "sky/nights.hpp"

#include "sky/median.hpp"
#include "sky/period.hpp"

namespace sky {

int Nights::night_of(double utc_s, double longitude_deg) {
  return solar_day(utc_s + kDay_s / 2, longitude_deg);
}

void Nights::add(int night, double time_s, double reading) {
  if (night != night_) close_part();
  night_ = night;
  readings_.push_back(reading);
  sum_of_times_s_ += time_s;
}

void Nights::close_part() {
  const auto rows = static_cast<double>(readings_.size());
  if (rows > 0) pending_.push_back({night_, {rows, sum_of_times_s_ / rows, median(readings_)}});
  readings_.clear();
  sum_of_times_s_ = 0;
}

void Nights::keep() {
  close_part();
  for (const auto& [night, part] : std::exchange(pending_, {})) {
    Part& whole = nights_[night];
    whole.rows += part.rows;
    whole.time_s = std::lerp(whole.time_s, part.time_s, part.rows / whole.rows);
    whole.offset = std::lerp(whole.offset, part.offset, part.rows / whole.rows);
  }
}

void Nights::forget() {
  close_part();
  pending_.clear();
}

double Nights::offset_at(double time_s) const {
  constexpr double kReach_s = 1.5 * kDay_s;
  const Part *before = nullptr, *after = nullptr;
  for (auto at = nights_.lower_bound(solar_day(time_s, 0) - 2); at != nights_.end() && after == nullptr; ++at)
    (at->second.time_s <= time_s ? before : after) = &at->second;
  if (before != nullptr && time_s - before->time_s > kReach_s) before = nullptr;
  if (after != nullptr && after->time_s - time_s > kReach_s) after = nullptr;
  if (before == nullptr) return after == nullptr ? lambert::kNaN : after->offset;
  if (after == nullptr) return before->offset;
  return std::lerp(before->offset, after->offset,
                   (time_s - before->time_s) / (after->time_s - before->time_s));
}

}  // namespace sky
