#include "day_report.hpp"

#include "radiometry/plots.hpp"

using sky::date_text;

DayReport::DayReport(Screened& screened, double normal_deg, double least_step)
    : days_(daily_levels(screened.minutes, std::max(70.0, normal_deg + 10))),
      stretches_(find_stretches(days_, least_step)),
      fitted_(stretch_to_fit(stretches_)) {
  std::erase_if(screened.minutes, [&](const Minute& m) {
    const char* fault = fault_of(m.day);
    if (fault != nullptr) ++screened.left_out[fault];
    return fault != nullptr;
  });
}

const char* DayReport::fault_of(int day) const {
  if (days_.empty()) return nullptr;
  const auto found = std::ranges::lower_bound(days_, day, {}, &Day::number);
  if (found != days_.end() && found->number == day && found->odd) return "an odd day";
  const bool across = (fitted_ > 0 && day < stretches_[fitted_].first_day) ||
                      (fitted_ + 1 < stretches_.size() && day > stretches_[fitted_].last_day);
  return across ? "across a step" : nullptr;
}

void DayReport::write(double scale, double assumed_sensitivity, const lambert::Output& output) const {
  if (days_.empty()) return;
  write_days(scale, assumed_sensitivity, output);
  if (stretches_.size() > 1) write_stretches(scale, assumed_sensitivity, output);
  if (std::isnan(assumed_sensitivity)) {
    plot(scale, "Reading / reference", output);
  } else {
    plot(scale * assumed_sensitivity, "Sensitivity (µV/(W/m²))", output);
  }
  warn(scale, output);
}

namespace {

void add_scales(lambert::Table& table, std::vector<double> scales, double assumed_sensitivity) {
  table.add_numbers("scale", scales);
  if (std::isnan(assumed_sensitivity)) return;
  for (double& scale : scales) scale *= assumed_sensitivity;
  table.add_numbers("sensitivity", scales);
}

template <class Items, class Of>
auto column_of(const Items& items, Of of) {
  std::vector<std::decay_t<std::invoke_result_t<Of, const typename Items::value_type&>>> column;
  std::ranges::transform(items, std::back_inserter(column), of);
  return column;
}

}  // namespace

void DayReport::write_days(double scale, double assumed_sensitivity, const lambert::Output& output) const {
  lambert::Table table{"days", "The scale on each sunny day"};
  table.add_texts("date", column_of(days_, [](const Day& d) { return date_text(d.number); }));
  table.add_numbers("rows", column_of(days_, &Day::rows));
  add_scales(table, column_of(days_, [&](const Day& d) { return scale * relative(d.level); }),
             assumed_sensitivity);
  table.add_numbers("scatter_pct",
                    column_of(days_, [](const Day& d) { return std::round(1e4 * d.scatter) / 100; }));
  table.add_texts("fitted", column_of(days_, [&](const Day& d) {
                    return fault_of(d.number) == nullptr ? std::string("yes")
                                                         : fmt::format("no: {}", fault_of(d.number));
                  }));
  output.table(table);
}

void DayReport::write_stretches(double scale, double assumed_sensitivity,
                                const lambert::Output& output) const {
  lambert::Table table{"periods", "The scale between steps"};
  table.add_texts("from", column_of(stretches_, [](const Stretch& s) { return date_text(s.first_day); }));
  table.add_texts("to", column_of(stretches_, [](const Stretch& s) { return date_text(s.last_day); }));
  table.add_numbers("days", column_of(stretches_, &Stretch::days));
  add_scales(table, column_of(stretches_, [&](const Stretch& s) { return scale * relative(s.level); }),
             assumed_sensitivity);
  table.add_numbers("u_pct",
                    column_of(stretches_, [](const Stretch& s) { return std::round(1e5 * s.u) / 1000; }));
  table.add_texts("fitted", std::vector<std::string>(stretches_.size(), "no"))[fitted_] = "yes";
  output.table(table);
}

void DayReport::plot(double factor, const std::string& quantity, const lambert::Output& output) const {
  if (days_.size() < 2) return;
  const int start = days_.front().number;
  lambert::Series fitted{"Days that were fitted", {}, {}, LAMBERT_POINTS},
      others{"Days left out", {}, {}, LAMBERT_POINTS};
  for (const Day& day : days_) {
    lambert::Series& series = fault_of(day.number) == nullptr ? fitted : others;
    series.x.push_back(day.number - start);
    series.y.push_back(factor * relative(day.level));
  }
  // At least a per cent each way, so that a steady sensor looks steady.
  const std::vector<double> levels =
      column_of(days_, [&](const Day& d) { return factor * relative(d.level); });
  lambert::Plot plot{"The calibration, day by day",
                     "Days since " + date_text(start),
                     quantity,
                     {fitted},
                     std::min(0.99 * factor, std::ranges::min(levels)),
                     std::max(1.01 * factor, std::ranges::max(levels))};
  if (!others.x.empty()) plot.series.push_back(others);
  for (const Stretch& stretch : stretches_) {
    plot.series.push_back(radiometry::level(&stretch == stretches_.data() ? "Mean" : "",
                                            stretch.first_day - start - 0.4, stretch.last_day - start + 0.4,
                                            factor * relative(stretch.level)));
  }
  output.plot(plot);
}

void DayReport::warn(double scale, const lambert::Output& output) const {
  for (std::size_t i = 1; i < stretches_.size(); ++i) {
    const Stretch& before = stretches_[i - 1];
    const Stretch& after = stretches_[i];
    output.warn(fmt::format("the scale steps by {:+.1f} %: it is {:.3f} up to {}, and {:.3f} from {}",
                            100 * (after.level / before.level - 1), scale * relative(before.level),
                            date_text(before.last_day), scale * relative(after.level),
                            date_text(after.first_day)));
  }
  if (stretches_.size() > 1) {
    output.warn(
        fmt::format("a step may be a swap, a cleaning, or a new sensitivity in the logger. The results are "
                    "those of {} to {} "
                    "alone; choose other days with input.period, or give the history under 'sensors:'",
                    date_text(stretches_[fitted_].first_day), date_text(stretches_[fitted_].last_day)));
  }
  std::vector<std::string> odd;
  for (const Day& day : days_) {
    if (day.odd) odd.push_back(date_text(day.number));
  }
  if (!odd.empty()) {
    output.warn(fmt::format("left out as unlike the days around, as with snow, dew or work on the sensor: {}",
                            fmt::join(odd, ", ")));
  }
}
