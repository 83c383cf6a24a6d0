#include "stations/plausibility.hpp"

#include <fmt/format.h>

#include "sky/models.hpp"
#include "stations/times.hpp"

namespace stations {
namespace {

constexpr double kSurveyStep_s = 590, kHighSun = 0.26;  // the cosine of 75 degrees
// A day's brightest reading over the irradiance above the air. Thick overcast leaves more than the first; a
// pyranometer's millivolts are under the second.
constexpr double kVeryDark = 0.07, kTooDark = 0.02;
constexpr std::size_t kMostCodes = 3;
// Fewer rows of coarse sums may be alike by chance.
constexpr double kFrozen_s = 7200;
constexpr std::size_t kFrozenRows = 8;

struct Range {
  double least, most;
};

Range possible_range(const sky::Channel& about) {
  if (about.is_raw()) return {-900, 6000};
  return about.band == sky::Channel::kUv ? Range{-9, 200} : Range{-90, 3000};
}

bool closes(double global, double sum) { return std::abs(global - sum) < 0.12 * sum; }

}  // namespace

bool Plausibility::is_broadband(Channel channel) const {
  const std::optional<Source>& source = sources_[channel];
  return source && source->is_broadband_irradiance() && !source->tilted;
}

void Plausibility::screen(Channel channel, std::span<double> values, std::span<const double> as_written,
                          std::span<double> flags) {
  const std::optional<Source>& source = sources_[channel];
  if (!source) return;
  const Range range = possible_range(source->about);
  Seen& seen = seen_[channel];
  // A flag is the whole row's, and must not void the other sensors of a history.
  const bool alone = std::none_of(sources_.begin() + kFirstSensor, sources_.end(),
                                  [](const std::optional<Source>& other) { return other.has_value(); });
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    seen.lit += std::abs(values[i]) > range.most / 100 ? 1 : 0;
    if (values[i] >= range.least && values[i] <= range.most) {
      seen.largest = std::max(seen.largest, values[i]);
      seen.least = std::min(seen.least, values[i]);
      continue;
    }
    ++seen.impossible;
    seen.negative += values[i] < 0 ? 1 : 0;
    if (seen.codes.size() <= kMostCodes) seen.codes.insert(as_written[i]);
    if (channel == kGlobal && alone) {
      flags[i] = static_cast<unsigned>(flags[i]) | sky::kBad;
    } else {
      values[i] = lambert::kNaN;
    }
  }
}

void Plausibility::screen_components(const Readings& readings) {
  if (!is_broadband(kGlobal) || !is_broadband(kDirect) || !is_broadband(kDiffuse)) return;
  const std::span<double> global = readings[kGlobal], direct = readings[kDirect],
                          diffuse = readings[kDiffuse];
  // Even with the Sun overhead they could not add up, so the Sun need not be found. A row or two may be the
  // edge of a cloud, passing sensors of different speeds.
  for (std::size_t first = 0, end = 0; first < global.size(); first = ++end) {
    while (end < global.size() && global[end] > 2.2 * (direct[end] + diffuse[end]) + 100) ++end;
    if (end - first < 3) continue;
    unclosed_rows_ += end - first;
    for (std::size_t i = first; i < end; ++i) direct[i] = diffuse[i] = lambert::kNaN;
  }
}

void Plausibility::screen_dropouts(std::span<const double> middles_s, const Readings& readings,
                                   sun::Tracker& tracker) {
  if (!is_broadband(kDiffuse)) return;
  const std::span<const double> diffuse = readings[kDiffuse];
  for (std::size_t channel = 0; channel < sources_.size(); ++channel) {
    const std::optional<Source>& source = sources_[channel];
    if (!source || channel == kDirect || channel == kDiffuse || source->about.band == sky::Channel::kUv)
      continue;
    const double least_share = source->about.is_raw() ? 0 : 0.02;
    const std::span<double> values = readings[channel];
    for (std::size_t i = 0; i < values.size(); ++i) {
      // What is below the possible range has been dealt with.
      if (!(diffuse[i] > 30 && values[i] <= least_share * diffuse[i]) ||
          values[i] < possible_range(source->about).least ||
          tracker.at(middles_s.subspan(i, 1)).cos_zenith[0] < 0.05)
        continue;
      values[i] = lambert::kNaN;
      ++seen_[channel].dropouts;
    }
  }
}

void Plausibility::watch(Channel channel, std::span<const double> values, std::span<const double> middles_s) {
  const std::optional<Source>& source = sources_[channel];
  if (!source) return;
  const double most = possible_range(source->about).most, dark = source->about.is_raw() ? 0.3 : most / 100;
  Run &run = seen_[channel].run, &frozen = seen_[channel].frozen;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] != run.value) run = {values[i], middles_s[i]};
    run.length_s = middles_s[i] - run.from_s;
    if (++run.rows >= kFrozenRows && run.value > dark && run.value <= most && run.length_s > frozen.length_s)
      frozen = run;
  }
}

void Plausibility::warn_of_outages(const Source& source, const Seen& seen, const lambert::Output& output) {
  const std::string column = in_quotes(source.about.column);
  if (seen.dropouts > 0) {
    output.warn(
        fmt::format("in {} rows {} reads next to nothing while the diffuse sensor sees daylight, so it is "
                    "taken as missing there; it may have been covered or disconnected",
                    seen.dropouts, column));
  }
  // A clear sky's diffuse light changes by less than a logger's last digit for some hours about noon.
  if (seen.frozen.length_s >= kFrozen_s * (source.about.name == "diffuse" ? 2.5 : 1)) {
    output.warn(
        fmt::format("{} stays at {:.6g} for {:.1f} hours from {}; the sensor or the logger may have frozen. "
                    "The rows are kept; input.exclude leaves them out",
                    column, seen.frozen.value, seen.frozen.length_s / 3600, utc_text(seen.frozen.from_s)));
  }
}

void Plausibility::survey(std::span<const double> middles_s, const Readings& readings,
                          sun::Tracker& tracker) {
  std::vector<std::size_t> rows;
  std::vector<double> times_s;
  for (std::size_t i = 0; i < middles_s.size(); ++i) {
    if (std::abs(middles_s[i] - surveyed_s_) < kSurveyStep_s) continue;
    rows.push_back(i);
    times_s.push_back(surveyed_s_ = middles_s[i]);
  }
  const std::vector<double>& cos_zenith = tracker.at(times_s).cos_zenith;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const auto value = [&](Channel channel) {
      return is_broadband(channel) ? readings[channel][rows[k]] : lambert::kNaN;
    };
    for (const Channel channel : {kGlobal, kDiffuse, kReference}) {
      if (cos_zenith[k] < kHighSun || std::isnan(value(channel))) continue;
      Seen& seen = seen_[channel];
      ++seen.rows_by_day;
      seen.brightest_sky = std::max(seen.brightest_sky, sky::kSolarConstant_W_m2 * cos_zenith[k]);
    }
    const double sum = value(kDirect) * cos_zenith[k] + value(kDiffuse);
    if (cos_zenith[k] >= kHighSun && value(kGlobal) < 2000 && !std::isnan(sum) &&
        std::max(value(kGlobal), sum) > 100)
      unclosed_.count(value(kGlobal) < 0.7 * sum || value(kGlobal) > sum / 0.7);
    if (!(value(kGlobal) > 100 && value(kGlobal) < 2000) || std::isnan(value(kDirect))) continue;
    // Which direct light on a horizontal surface never is, whatever the clock.
    beam_above_global_ += value(kDirect) > 1.2 * value(kGlobal) ? 1 : 0;
    if (cos_zenith[k] > 0.1)
      survey_components(value(kGlobal), value(kDirect), value(kDiffuse), cos_zenith[k]);
  }
}

void Plausibility::survey_components(double global, double direct, double diffuse, double cos_zenith) {
  if (std::isnan(diffuse)) {
    // Under a clear sky and a low Sun, the normal beam is brighter than the global irradiance.
    const double clearness = global / (sky::kSolarConstant_W_m2 * cos_zenith);
    if (cos_zenith < 0.5 && clearness > 0.5 && clearness < 1)
      horizontal_.count(direct > 0.4 * global && direct < global);
    return;
  }
  if (direct * (1 - cos_zenith) > 0.25 * global) horizontal_.count(closes(global, direct + diffuse));
  if (cos_zenith < kHighSun) return;
  if (std::abs(direct - diffuse) * (1 - cos_zenith) > 0.25 * global)
    swapped_.count(diffuse > direct && closes(global, diffuse * cos_zenith + direct));
  if (global > 200 && diffuse < 0.4 * global)
    faint_beam_.count(direct > 2 && direct * cos_zenith < 0.15 * (global - diffuse));
}

std::string Plausibility::fault_of(const Source& source, const Seen& seen,
                                   const lambert::Output& output) const {
  const std::string column = in_quotes(source.about.column), unit = source.about.setting("unit: UNIT");
  if (seen.codes.size() > kMostCodes && seen.impossible * 2 > seen.lit &&
      seen.negative * 10 < seen.impossible && source.about.name == "global") {
    return fmt::format(
        "{} is far too bright to be in {}: {} of its values are impossible. If it is a raw signal "
        "or a sum, say so with {}",
        column, source.about.unit, seen.impossible, unit);
  }
  if (seen.impossible > 0) {
    output.warn(
        fmt::format("{} impossible value{} of {} left out, such as {}; if that marks a missing value, list "
                    "it under input.missing, and otherwise check the unit",
                    seen.impossible, seen.impossible == 1 ? "" : "s", column, *seen.codes.rbegin()));
  }
  // A clear sky's diffuse light may itself be under a twentieth of the Sun's.
  const double share = seen.largest / seen.brightest_sky * (source.about.name == "diffuse" ? 4 : 1);
  const bool varies = seen.largest > 0 && seen.largest > seen.least;
  if (seen.rows_by_day < (varies ? 4 : 12) || !(share < kVeryDark)) return "";
  const std::string finding =
      fmt::format("{} reaches only {:.3g} where the Sun gives {:.0f} W/m2 above the air", column,
                  seen.largest, seen.brightest_sky);
  if (source.unit.kind == Unit::unstated && varies && share < kTooDark) {
    return fmt::format(
        "{}, which is far too dark. If it is in mV, kW/m2 or a sum such as MJ/m2, say so with {}; if "
        "it is UV, with 'band: uv' there; if the sensor was covered, with 'unit: W/m2'",
        finding, unit);
  }
  output.warn(
      fmt::format("{}: the sensor may be covered or disconnected, or the column is UV or in another unit "
                  "(see {})",
                  finding, unit));
  return "";
}

std::string Plausibility::fault_of_components() const {
  const std::optional<Source>& direct = sources_[kDirect];
  if (!direct) return "";
  const std::string column = in_quotes(direct->about.column);
  if (swapped_.carries(3))
    return "the components add up to the global irradiance only if input.direct and input.diffuse are "
           "swapped";
  if (horizontal_.carries(3) && beam_above_global_ < 2 && !direct->plane_set && !direct->horizontal &&
      (sources_[kDiffuse] || !direct->plane_stated)) {
    return fmt::format(
        "{} looks like direct irradiance on a horizontal surface, and not normal to the beam. "
        "Settle it with {}, or 'plane: normal'",
        column, direct->about.setting("plane: horizontal"));
  }
  if (faint_beam_.carries(4) && direct->unit.kind == Unit::unstated) {
    return fmt::format(
        "{} is far too dark to close with the global and diffuse irradiance. If it is a raw signal "
        "or a sum, say so with {}; if the pyrheliometer failed, set input.direct to none",
        column, direct->about.setting("unit: UNIT"));
  }
  return "";
}

void Plausibility::judge(const std::string& path, const lambert::Output& output) const {
  std::vector<std::string> faults;
  for (std::size_t channel = 0; channel < sources_.size(); ++channel) {
    if (const std::optional<Source>& source = sources_[channel])
      faults.push_back(fault_of(*source, seen_[channel], output));
  }
  std::erase(faults, "");
  if (faults.empty()) faults.push_back(fault_of_components());
  if (!faults[0].empty()) throw lambert::bad_input(fmt::format("{}: {}", path, fmt::join(faults, ".\n")));
  for (std::size_t channel = 0; channel < sources_.size(); ++channel) {
    if (const std::optional<Source>& source = sources_[channel])
      warn_of_outages(*source, seen_[channel], output);
  }
  if (unclosed_rows_ > 0) {
    output.warn(
        fmt::format("in {} rows the direct and diffuse irradiance come to under half the global, so both are "
                    "left out there; the tracker may have lost the Sun, or a unit or sensitivity is wrong",
                    unclosed_rows_));
  } else if (unclosed_.carries(6)) {
    output.warn(
        "the direct and diffuse irradiance do not add up to the global within 30 %; check the units and "
        "sensitivities, the site and the clock, and whether the sensor is tilted");
  }
}

}  // namespace stations
