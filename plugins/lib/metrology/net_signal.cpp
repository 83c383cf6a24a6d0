#include "metrology/net_signal.hpp"

#include <fmt/format.h>

#include "metrology/lit_readings.hpp"
#include "metrology/scales.hpp"
#include "metrology/slow_tail.hpp"

namespace metrology {
namespace {

constexpr double kLargeDrift = 0.05, kLampFailed = 0.5;
constexpr double kUsableReference = 0.02;  // of the largest signal
constexpr double kMonitorOverNoise = 10, kReferenceOverNoise = 10, kByChance_u = 4;

Uncertain scaled(Uncertain value, const Uncertain& factor) {
  return factor.terms().empty() ? std::move(value) * factor.value : value * factor;
}

class Reduction {
 public:
  Reduction(const Run& run, const Sensor& sensor, const NetOptions& options, TermIndices& indices)
      : run_(run),
        sensor_(sensor),
        options_(options),
        indices_(indices),
        readings_(run, sensor, options.budget, options.relative, indices),
        wander_{options.monitor != nullptr ? 0 : options.budget.lamp_drift, run.timed},
        further_terms_(indices.fresh(run.rows.size() + 1)) {
    if (options.monitor != nullptr)
      monitor_.emplace(run, *options.monitor, Budget(), options.relative, indices);
  }

  NetSignal finish() {
    look_for_tail();
    read_points();
    follow_references();
    divide_by_levels();
    put_on_scales();
    warn_of_darks(readings_, sensor_);
    if (monitor_) warn_of_darks(*monitor_, *options_.monitor);
    net_.unstated = readings_.unstated();
    for (NetPoint& point : net_.points) {
      if (!net_.noise_known) point.value.with_unknown(Source::repeatability);
    }
    return std::move(net_);
  }

 private:
  struct Series {
    Drift level;
    std::vector<std::size_t> rows;
    double largest = 0, noise = 0;
  };

  double shape(std::size_t row) const { return options_.shape.empty() ? 1 : options_.shape[row]; }

  bool lacks_dark(std::size_t row) const {
    return readings_.lacks_dark(row) || (monitor_ && monitor_->lacks_dark(row));
  }
  std::string no_dark_for(std::size_t row) const {
    const Sensor& sensor = readings_.lacks_dark(row) ? sensor_ : *options_.monitor;
    return fmt::format("'{}' has no reading tagged dark at the integration time of {} s", sensor.owner(),
                       sensor.exposure(row));
  }

  // NaN where there is none.
  Uncertain signal_at(std::size_t row, Source noise) {
    if (std::isnan(sensor_.mean[row] + shape(row)) || lacks_dark(row)) return lambert::kNaN;
    Uncertain signal = readings_.at(row, noise);
    if (tail_) tail_->add_to(signal, row);
    bool noise_known = readings_.noise_known(row);
    if (monitor_) {
      const Uncertain light = monitor_->at(row, Source::monitor);
      if (!(std::abs(light.value) > kMonitorOverNoise * light.u_from(Source::monitor))) return lambert::kNaN;
      signal = signal / light;
      noise_known = noise_known && monitor_->noise_known(row);
    }
    if (const std::optional<NoiseModel>& further = options_.further_noise) {
      signal.with(noise, further_terms_ + 1 + static_cast<std::uint32_t>(row),
                  std::sqrt(further->variance(signal.value)));
      if (!readings_.dark_noise_known()) signal.with(Source::dark, further_terms_, std::sqrt(further->floor));
    }
    net_.noise_known = net_.noise_known && (noise_known || options_.further_noise);
    if (options_.add_position_terms) options_.add_position_terms(row, signal);
    return signal;
  }

  // A point at the place of its references counts as one of them.
  void look_for_tail() {
    if (sensor_.is_pixel()) return;
    std::map<std::uint32_t, std::uint64_t> places;
    for (const std::size_t row : options_.rows) places.try_emplace(run_.rows[row].reference, 0);
    std::map<std::uint32_t, std::vector<Revisit>> revisits;
    const bool noise_known = net_.noise_known;
    for (std::size_t row = 0; row < run_.rows.size(); ++row) {
      const auto place = places.find(run_.rows[row].reference);
      if (place == places.end() || place->first == Row::kNone || run_.rows[row].kind == Kind::dark) continue;
      if (run_.rows[row].kind == Kind::reference) place->second = run_.place(row);
      if (place->second != run_.place(row) || !(shape(row) > 0)) continue;
      const Uncertain signal = signal_at(row, Source::reference) / shape(row);
      const double noise = signal.u_from(Source::reference);
      if (!(noise > 0 && std::abs(signal.value) > kReferenceOverNoise * noise)) continue;
      revisits[place->first].push_back(
          {row, signal.value,
           std::hypot(noise, signal.u_from(Source::monitor), signal.u_from(Source::angle_setting)),
           readings_.at(row, Source::reference).value});
    }
    net_.noise_known = noise_known;
    tail_ = SlowTail::find(run_, sensor_, revisits, wander_, indices_);
    if (tail_) net_.warnings.push_back(tail_->warning(sensor_));
  }

  void read_points() {
    std::size_t planned = 0;
    std::vector<std::size_t> without_dark;
    net_.points.reserve(options_.rows.size());
    for (const std::size_t row : options_.rows) {
      if (!sensor_.was_read(row)) continue;
      if (!std::isnan(sensor_.mean[row]) && lacks_dark(row)) {
        without_dark.push_back(row);
        continue;
      }
      ++planned;
      Uncertain signal = signal_at(row, Source::repeatability);
      if (std::isnan(signal.value)) continue;
      largest_ = std::max(largest_, std::abs(signal.value));
      net_.points.push_back({row, 0, std::move(signal)});
    }
    if (!without_dark.empty()) {
      if (net_.points.empty()) throw lambert::no_data(no_dark_for(without_dark[0]));
      net_.warnings.push_back(
          fmt::format("{} points are left out: {}", without_dark.size(), no_dark_for(without_dark[0])));
    }
    const std::string why = fmt::format("saturated (overload) or invalid{}",
                                        monitor_ ? ", or '" + options_.monitor->name + "' saw no light" : "");
    if (net_.points.empty())
      throw lambert::no_data(
          fmt::format("no point of '{}' has a value: every reading was {}", sensor_.owner(), why));
    if (net_.points.size() < planned) {
      net_.warnings.push_back(
          fmt::format("{} of {} points of '{}' have no value and are left out: the reading was {}",
                      planned - net_.points.size(), planned, sensor_.owner(), why));
    }
  }

  void follow_references() {
    if (!options_.use_references || options_.as_read) return;
    for (const NetPoint& point : net_.points) {
      const std::uint32_t number = run_.rows[point.row].reference;
      if (number != Row::kNone) series_.try_emplace(number, Series{Drift(Source::drift, wander_, indices_)});
    }
    for (std::size_t row = 0; row < run_.rows.size(); ++row) {
      const auto found = series_.find(run_.rows[row].reference);
      if (run_.rows[row].kind != Kind::reference || found == series_.end() || !(shape(row) > 0)) continue;
      const Uncertain signal = signal_at(row, Source::reference);
      if (std::isnan(signal.value)) continue;
      found->second.level.add(run_.rows[row].time_s, signal / shape(row));
      found->second.rows.push_back(row);
      found->second.largest = std::max(found->second.largest, std::abs(signal.value));
      found->second.noise = std::max(found->second.noise, signal.u_from(Source::reference));
    }
    const std::size_t unusable = std::erase_if(series_, [&](const auto& entry) {
      return !(entry.second.largest >
               std::max(kUsableReference * largest_, kReferenceOverNoise * entry.second.noise));
    });
    if (unusable > 0) {
      net_.warnings.push_back(fmt::format(
          "some references of '{}' have no value or next to no light, and are not used", sensor_.owner()));
    }
    judge_drift();
  }

  void judge_drift() {
    double change = 0;  // beyond what noise explains
    for (const auto& [number, series] : series_) {
      net_.largest_drift = std::max(net_.largest_drift, series.level.largest_change());
      change = std::max(change, series.level.largest_change(kByChance_u));
    }
    const char* or_dim =
        sensor_.is_pixel() && !net_.noise_known ? "; or the pixels see next to no light" : "";
    if (!(change <= kLampFailed)) {
      throw lambert::no_data(fmt::format(
          "the reference readings changed by {:.0f} %: the lamp failed, was off, or the beam was blocked{}",
          100 * net_.largest_drift, or_dim));
    }
    if (change > kLargeDrift) {
      net_.warnings.push_back(
          fmt::format("the reference readings changed by {:.1f} %; let the lamp warm up for longer{}",
                      100 * net_.largest_drift, or_dim));
    }
  }

  // Until the scales are known, a point's `scale` is the number of its stretch.
  void divide_by_levels() {
    const auto stretch_key = [&](const NetPoint& point) {
      const Row& row = run_.rows[point.row];
      return std::pair(series_.contains(row.reference) ? row.reference : Row::kNone,
                       options_.as_read ? 0 : (monitor_ ? row.setup : row.light));
    };
    for (auto first = net_.points.begin(); first != net_.points.end();) {
      const auto key = stretch_key(*first);
      const auto end =
          std::find_if(first, net_.points.end(), [&](const NetPoint& p) { return stretch_key(p) != key; });
      add_stretch({first, end}, key.first);
      first = end;
    }
    const bool unwatched =
        std::ranges::any_of(stretches_, [](const Stretch& s) { return !s.reference_place; });
    // Out and back, a scan sees its own drift.
    const bool scanned =
        std::ranges::all_of(net_.points, [&](const NetPoint& p) { return run_.rows[p.row].scanned; });
    if (unwatched && !monitor_ && !scanned && !options_.as_read) {
      net_.warnings.push_back(
          fmt::format("not every point has reference readings, so the lamp's drift stays in the result, and "
                      "is taken as up to "
                      "{:.3g} % (uncertainty.lamp_drift); add a 'reference' to the sweep, or a monitor",
                      100 * wander_.size));
    }
  }

  void add_stretch(std::span<NetPoint> points, std::uint32_t series_number) {
    const auto number = static_cast<std::uint32_t>(stretches_.size());
    const Row& first = run_.rows[points.front().row];
    const double last_s = run_.rows[points.back().row].time_s;
    if (series_number == Row::kNone) {
      stretches_.push_back({Drift::unwatched(Source::drift, wander_, indices_, first.time_s, last_s),
                            std::nullopt,
                            first.light,
                            first.time_s,
                            last_s,
                            {}});
    } else {
      const Series& series = series_.at(series_number);
      stretches_.push_back({series.level,
                            run_.place(series.rows[0]),
                            first.light,
                            std::min(first.time_s, run_.rows[series.rows.front()].time_s),
                            std::max(last_s, run_.rows[series.rows.back()].time_s),
                            {}});
      for (const std::size_t row : series.rows) net_.references.push_back({row, number, shape(row)});
    }
    Stretch& stretch = stretches_.back();
    for (NetPoint& point : points) {
      point.scale = number;
      point.value = point.value / stretch.level.at(run_.rows[point.row].time_s);
      stretch.groups.insert(options_.group ? options_.group(point.row) : 0);
    }
  }

  void put_on_scales() {
    std::vector<Anchor> anchors;
    for (const std::vector<NetPoint>* list : {&net_.references, &net_.points}) {
      for (const NetPoint& point : stretches_.size() > 1 ? std::span(*list) : std::span<const NetPoint>())
        anchors.push_back({run_.place(point.row), point.scale, &point.value, shape(point.row)});
    }
    Scales scales = tie_scales(stretches_, std::move(anchors), wander_, indices_);
    for (std::size_t i = 0; i < stretches_.size(); ++i)
      scales.factor[i] = scales.factor[i] * (options_.relative ? scales.level[i].value : scales.level[i]);
    for (std::vector<NetPoint>* list : {&net_.references, &net_.points}) {
      for (NetPoint& point : *list)
        point = {point.row, scales.scale[point.scale],
                 scaled(std::move(point.value), scales.factor[point.scale])};
    }
    if (scales.assumed) {
      net_.warnings.emplace_back(
          "parts of the run share no reading, and the light was switched or the bench was touched between "
          "them; "
          "the lamp is taken to have come back to its level");
    }
  }

  void warn_of_darks(const LitReadings& readings, const Sensor& sensor) {
    if (readings.darks().empty()) {
      const bool stated = &sensor == &sensor_ && !std::isnan(options_.budget.dark);
      net_.warnings.push_back(
          fmt::format("'{}' has no reading tagged dark, so its offset stays in the result{}", sensor.owner(),
                      stated ? ""
                             : fmt::format(", and is taken as {} % of its largest reading (uncertainty.dark)",
                                           100 * Budget::kAssumedDark)));
    } else if (!std::ranges::all_of(net_.points,
                                    [&](const NetPoint& p) { return readings.darks().has_own(p.row); })) {
      net_.warnings.push_back(fmt::format(
          "some points of '{}' take a dark from another sitting, or from before an action of that sensor",
          sensor.owner()));
    }
  }

  const Run& run_;
  const Sensor& sensor_;
  const NetOptions& options_;
  TermIndices& indices_;
  LitReadings readings_;
  std::optional<LitReadings> monitor_;
  std::optional<SlowTail> tail_;
  Wander wander_;
  std::uint32_t further_terms_;
  double largest_ = 0;
  std::map<std::uint32_t, Series> series_;
  std::vector<Stretch> stretches_;
  NetSignal net_;
};

}  // namespace

NetSignal net_signal(const Run& run, const Sensor& sensor, const NetOptions& options, TermIndices& indices) {
  return Reduction(run, sensor, options, indices).finish();
}

}  // namespace metrology
