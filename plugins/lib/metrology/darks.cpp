#include "metrology/darks.hpp"

namespace metrology {

Darks::Darks(const Run& run, const Sensor& sensor, const std::function<Uncertain(std::size_t row)>& reading,
             TermIndices& indices)
    : run_(run), sensor_(sensor), unseen_term_(indices.fresh()) {
  std::map<std::pair<double, std::uint32_t>, std::vector<std::size_t>> swept_rows;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    const Row& its = run.rows[row];
    if (its.kind != Kind::dark || std::isnan(sensor.mean[row])) continue;
    Series& series = series_[sensor.exposure(row)]
                         .try_emplace(its.dark, Series{Drift(Source::dark, {}, indices)})
                         .first->second;
    series.rows.push_back(row);
    series.in_time.add(its.time_s, reading(row));
    if (its.pass != Row::kNone) swept_rows[{sensor.exposure(row), its.dark}].push_back(row);
  }
  for (const auto& [key, rows] : swept_rows) {
    Series& series = series_.at(key.first).at(key.second);
    for (const Axis& axis : run.axes) {
      const double first = axis.nominal[rows[0]];
      if (std::ranges::any_of(rows, [&](std::size_t row) { return std::abs(axis.nominal[row] - first) > 0; }))
        series.swept.push_back(&axis);
    }
    for (const std::size_t row : rows) {
      const std::uint64_t place = Run::place(row, series.swept);
      series.by_place.try_emplace(place, Source::dark, Wander(), indices)
          .first->second.add(run.rows[row].time_s, reading(row));
      if (series.swept.size() == 1 && !std::isnan(series.swept[0]->nominal[row]))
        series.places[series.swept[0]->nominal[row]] = place;
    }
  }
}

// A lone dark shows no drift. The change to its neighbour may be drift, or may come of the other position, so
// it is not corrected for; but it tells how far the dark can have moved by this time.
double Darks::unseen_drift(std::size_t dark, std::size_t neighbour, double time_s) const {
  const Row& own = run_.rows[dark];
  const double apart_s = run_.rows[neighbour].time_s - own.time_s;
  if (run_.rows[neighbour].setup != own.setup || apart_s == 0) return 0;
  return (sensor_.mean[neighbour] - sensor_.mean[dark]) *
         std::clamp((time_s - own.time_s) / apart_s, -1.0, 1.0);
}

Uncertain Darks::at(std::size_t row) const {
  const std::map<std::uint32_t, Series>& alike = series_.at(sensor_.exposure(row));
  const auto later = alike.upper_bound(run_.rows[row].dark);
  const auto found = later == alike.begin() ? later : std::prev(later);
  const Series& series = found->second;
  const double time_s = run_.rows[row].time_s;
  if (series.rows.size() == 1 && alike.size() > 1) {
    const Series& neighbour = (std::next(found) != alike.end() ? std::next(found) : std::prev(found))->second;
    return series.in_time.at(time_s).with(Source::dark, unseen_term_,
                                          unseen_drift(series.rows[0], neighbour.rows[0], time_s));
  }
  if (series.swept.empty()) return series.in_time.at(time_s);
  if (const auto own = series.by_place.find(Run::place(row, series.swept)); own != series.by_place.end())
    return own->second.at(time_s);
  if (series.places.empty()) return series.in_time.at(time_s);

  const double position = series.swept[0]->nominal[row];
  const auto above = series.places.upper_bound(position);
  const auto dark_at = [&](auto entry) { return series.by_place.at(entry->second).at(time_s); };
  if (above == series.places.begin()) return dark_at(above);
  const auto below = std::prev(above);
  if (above == series.places.end()) return dark_at(below);
  const double t = (position - below->first) / (above->first - below->first);
  return dark_at(below) * (1 - t) + dark_at(above) * t;
}

}  // namespace metrology
