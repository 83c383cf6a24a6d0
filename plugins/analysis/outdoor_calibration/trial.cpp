#include "trial.hpp"

#include <functional>
#include <map>

#include "beam_fit.hpp"

namespace {

constexpr std::size_t kMostGroups = 5, kSunnyRowsADay = 10;

class Errors {
 public:
  void add(const Minute& m, double expected_ratio) {
    // A row that is far off both before and after, as in a shadow, says nothing of the calibration.
    constexpr double kSpoilt = 0.1;
    const double before = m.ratio() - 1, after = m.ratio() / expected_ratio - 1;
    if (std::min(std::abs(before), std::abs(after)) > kSpoilt) return;
    rows_ += 1;
    before_ += before * before;
    after_ += after * after;
  }
  Gain gain() const { return {std::sqrt(before_ / rows_), std::sqrt(after_ / rows_)}; }

 private:
  double rows_ = 0, before_ = 0, after_ = 0;
};

// Sunny days and the others are dealt apart, so that every fit has its share of both.
std::map<int, std::size_t> deal_days(const std::vector<Minute>& minutes, std::size_t& groups) {
  std::map<int, std::size_t> days;
  for (const Minute& m : minutes) days[m.day] += m.sunny && m.zenith_deg < 75 ? 1 : 0;
  const auto is_sunny = [](const auto& day) { return day.second >= kSunnyRowsADay; };
  groups = std::min(kMostGroups, static_cast<std::size_t>(std::ranges::count_if(days, is_sunny)));
  std::array<std::size_t, 2> dealt{};
  for (auto& day : days) day.second = dealt[is_sunny(day) ? 1 : 0]++ % std::max<std::size_t>(groups, 1);
  return days;
}

void try_beam(const std::vector<Minute>& fitted, const std::vector<Minute>& held, Errors& errors) {
  try {
    const BeamFit fit = fit_beam(fitted);
    for (const Minute& m : held) errors.add(m, fit.ratio_for(m));
  } catch (const lambert::Error& e) {
    if (e.status() != LAMBERT_NO_DATA) throw;
  }
}

void try_transmission(const std::vector<Minute>& fitted, const std::vector<Minute>& held,
                      const EffectiveForm& form, double normal_deg, Errors& errors) {
  const auto sunny = form.in_sunshine(fitted);
  if (!sunny) return;
  const sky::TransmissionTable table{form.by_transmission(fitted, *sunny, normal_deg)};
  if (table.bins.empty()) return;
  const double scale = sunny->at_45.value;
  // In the field there is no reference, so the transmission comes from the reading.
  for (const Minute& m : held)
    errors.add(m, scale * table.at(m.zenith_deg, m.transmission * m.ratio() / scale).response);
}

Trial try_groups(const std::vector<Minute>& minutes, std::size_t groups,
                 const std::function<std::size_t(const Minute&)>& group_of, bool has_components,
                 const EffectiveForm& form, double normal_deg) {
  Errors beam, transmission;
  for (std::size_t group = 0; group < groups; ++group) {
    const auto fitted = only(minutes, [&](const Minute& m) { return group_of(m) != group; });
    const auto held = only(minutes, [&](const Minute& m) {
      return group_of(m) == group && m.zenith_deg < sky::kEffectiveReach_deg;
    });
    if (has_components) try_beam(fitted, held, beam);
    try_transmission(fitted, held, form, normal_deg, transmission);
  }
  return {true, beam.gain(), transmission.gain()};
}

}  // namespace

Trial try_on_unfitted(std::vector<Minute> minutes, bool has_components, const EffectiveForm& form,
                      double normal_deg) {
  for (Minute& m : minutes) m.block = 0;  // these fits need no uncertainty
  std::size_t groups = 0;
  const std::map<int, std::size_t> days = deal_days(minutes, groups);
  if (groups > 1) {
    const Trial trial = try_groups(
        minutes, groups, [&](const Minute& m) { return days.at(m.day); }, has_components, form, normal_deg);
    if ((has_components ? trial.beam : trial.transmission).is_known()) return trial;
  }
  const auto hour_of = [](const Minute& m) {
    return static_cast<std::size_t>(std::abs(m.time_s) / 3600) % 2;
  };
  Trial trial = try_groups(minutes, 2, hour_of, has_components, form, normal_deg);
  trial.by_day = false;
  return trial;
}
