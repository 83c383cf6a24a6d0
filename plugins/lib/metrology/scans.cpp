#include "metrology/scans.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>

#include "metrology/lag_fit.hpp"
#include "metrology/scan_errors.hpp"

namespace metrology {
namespace {

// The rows from a scan's start to its end, and the points that take their place.
struct ScanRows {
  std::size_t first, last;
  const Axis* axis = nullptr;
  Cells cells{};
  std::size_t cells_in_a_step = 1, first_point = 0;

  std::size_t points() const { return (cells.count - 1) / cells_in_a_step + 1; }
};

// A coarse grid is divided, so that a point stands for its own position and not for its surroundings.
void lay_out(ScanRows& scan, const Run& run) {
  constexpr std::size_t kUsualCells = 200, kFewestCells = 12;
  for (const Axis& axis : run.axes) {
    const std::set<double> grid(axis.nominal.begin() + static_cast<std::ptrdiff_t>(scan.first),
                                axis.nominal.begin() + static_cast<std::ptrdiff_t>(scan.last));
    if (grid.size() < 2) continue;
    double step = lambert::kInfinity;
    for (auto at = grid.begin(); std::next(at) != grid.end(); ++at)
      step = std::min(step, *std::next(at) - *at);
    const double from = axis.nominal[scan.first], range = *grid.rbegin() - *grid.begin();
    const auto steps = static_cast<std::size_t>(std::lround(range / step));
    const std::size_t most = std::min(kUsualCells, (scan.last - scan.first) / 6);
    scan.axis = &axis;
    scan.cells_in_a_step = std::max(most / steps, (kFewestCells + steps - 1) / steps);
    const std::size_t count = steps * scan.cells_in_a_step;
    scan.cells = {from, (from == *grid.begin() ? range : -range) / static_cast<double>(count), count + 1};
    if (steps <= 100 * (scan.last - scan.first)) return;
  }
  throw lambert::bad_input(
      fmt::format("readings.csv:{}: the scan that starts here has no grid", scan.first + 2));
}

std::vector<ScanRows> whole_scans(const Run& run) {
  std::vector<ScanRows> scans;
  std::optional<std::size_t> start;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    const Kind kind = run.rows[row].kind;
    if (kind == Kind::scan_end && start) lay_out(scans.emplace_back(ScanRows{*start, row}), run);
    if (kind != Kind::scan) start = kind == Kind::scan_start ? std::optional(row) : std::nullopt;
  }
  return scans;
}

// It need only be rough: the net signal takes off the true one.
double dark_before(const Run& run, const Sensor& sensor, std::size_t row) {
  while (row-- > 0) {
    if (run.rows[row].kind == Kind::dark && !std::isnan(sensor.mean[row])) return sensor.mean[row];
  }
  return 0;
}

Trace trace_of(const Run& run, const Sensor& sensor, const ScanRows& scan) {
  const double dark = dark_before(run, sensor, scan.first);
  Trace trace;
  for (std::size_t row = scan.first; row <= scan.last; ++row) {
    if (!sensor.was_read(row)) continue;
    trace.times_s.push_back(run.rows[row].time_s);
    trace.positions.push_back(scan.axis->measured[row]);
    trace.values.push_back(sensor.mean[row] - dark);
  }
  return trace;
}

BothWays light_of(const Trace& monitor, const Cells& cells) {
  if (monitor.values.empty()) return {};
  BothWays light = at_cells(monitor, cells, monitor.values);
  for (std::size_t i = 0; i < cells.count; ++i) {
    const double mean = (light[0][i] + light[1][i]) / 2;
    for (std::vector<double>& way : light) way[i] /= mean;
  }
  return light;
}

std::optional<Lag> given_lag(const Run& run, const Sensor& sensor, const ScanOptions& options) {
  if (options.step_tag.empty()) return options.lag;
  std::vector<double> times_s, values;
  double before = lambert::kNaN;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    const bool in_step = run.tags[run.rows[row].tag].name == options.step_tag;
    if (!in_step && !values.empty()) break;
    if (std::isnan(sensor.mean[row])) continue;
    if (!in_step) before = sensor.mean[row];
    if (in_step) times_s.push_back(run.rows[row].time_s), values.push_back(sensor.mean[row]);
  }
  try {
    return values.empty() ? std::nullopt : std::optional(lag_of_step(before, times_s, values));
  } catch (const lambert::Error& e) {
    throw lambert::no_data(
        fmt::format("the series '{}' gives no lag of '{}': {}", options.step_tag, sensor.name, e.what()));
  }
}

class Gridding {
 public:
  Gridding(Run& run, const ScanOptions& options) : run_(run), options_(options), scans_(whole_scans(run)) {
    auto scan = scans_.begin();
    for (std::size_t row = 0; row < run.rows.size(); ++row) {
      if (run.rows[row].kind < Kind::scan_start) origins_.push_back(row);
      if (scan == scans_.end() || row != scan->last) continue;
      scan->first_point = origins_.size();
      origins_.insert(origins_.end(), scan++->points(), row);
    }
  }

  std::map<std::string, ScanFindings> finish() {
    std::vector<Sensor> sensors;
    sensors.reserve(run_.sensors.size());
    for (const Sensor& sensor : run_.sensors) sensors.push_back(on_grids(sensor));
    std::vector<Row> rows = rows_on_grids();
    for (Axis& axis : run_.axes)
      std::tie(axis.measured, axis.requested) =
          std::pair(on_grids(axis, axis.measured), on_grids(axis, axis.requested));
    run_.sensors = std::move(sensors);
    run_.rows = std::move(rows);
    run_.stored_rows = std::move(origins_);
    run_.place_axes();
    return std::move(findings_);
  }

 private:
  std::vector<double>& copied(std::span<const double> column) {
    std::vector<double>& copy = run_.owned.emplace_back();
    for (std::size_t i = 0; i < origins_.size() && !column.empty(); ++i) copy.push_back(column[origins_[i]]);
    return copy;
  }

  // Out and back, every position has the same mean time.
  std::vector<Row> rows_on_grids() const {
    std::vector<Row> rows;
    rows.reserve(origins_.size());
    for (const std::size_t origin : origins_) rows.push_back(run_.rows[origin]);
    for (const ScanRows& scan : scans_) {
      for (Row& row : std::span(rows).subspan(scan.first_point, scan.points())) {
        row.kind = Kind::signal;
        row.scanned = true;
        row.time_s = (run_.rows[scan.first].time_s + run_.rows[scan.last].time_s) / 2;
      }
    }
    return rows;
  }

  std::span<const double> on_grids(const Axis& axis, std::span<const double> column) {
    std::vector<double>& positions = copied(column);
    for (const ScanRows& scan : scans_) {
      for (std::size_t i = 0; scan.axis == &axis && i < scan.points(); ++i)
        positions[scan.first_point + i] = position_key(scan.cells.position(i * scan.cells_in_a_step));
    }
    return positions;
  }

  Sensor on_grids(const Sensor& old) {
    Sensor sensor = old;
    std::vector<double>&mean = copied(old.mean), &count = copied(old.count);
    sensor.mean = mean;
    sensor.count = count;
    sensor.deviation = copied(old.deviation);
    sensor.integration_s = copied(old.integration_s);
    sensor.failed.assign(origins_.size(), false);
    for (std::size_t i = 0; i < origins_.size() && !old.failed.empty(); ++i)
      sensor.failed[i] = old.failed[origins_[i]];

    const auto monitor = std::ranges::find(run_.sensors, options_.monitor, &Sensor::name);
    const bool is_monitor = old.name == options_.monitor;
    std::vector<const ScanRows*> read;
    std::vector<SensorScan> own;
    for (const ScanRows& scan : scans_) {
      Trace trace = trace_of(run_, old, scan);
      if (trace.values.size() < 2) continue;
      read.push_back(&scan);
      own.push_back({std::move(trace), scan.cells,
                     monitor != run_.sensors.end() ? light_of(trace_of(run_, *monitor, scan), scan.cells)
                                                   : BothWays()});
    }
    sensor.errors.resize(old.is_pixel() ? 0 : origins_.size());
    if (own.empty()) return sensor;

    // A monitor's steady signal shows no lag, and the noise of the ratio is counted with the sensor.
    const LagFit fit = fit_lag(own, is_monitor ? Lag() : given_lag(run_, old, options_));
    ScanFindings& findings = findings_[old.name] = {fit.lag, fit.backlash, 0, read[0]->axis->unit, {}};
    for (std::size_t s = 0; s < own.size(); ++s) {
      const ScanRows& scan = *read[s];
      const std::vector<Uncertain> errors = errors_of(own[s], fit.scans[s], indices_);
      const double dark = dark_before(run_, old, scan.first);
      for (std::size_t i = 0; i < scan.points(); ++i) {
        const std::size_t row = scan.first_point + i, cell = i * scan.cells_in_a_step;
        mean[row] = fit.scans[s].value[cell] + dark;
        count[row] = 1;
        sensor.errors[row] = is_monitor ? Uncertain() : errors[cell];
      }
      findings.largest_drift =
          std::max(findings.largest_drift, std::abs(fit.scans[s].drift_per_s) * own[s].duration_s());
      if (findings.warnings.empty())
        findings.warnings = warnings_of(own[s], fit, fit.scans[s], old.name, scan.axis->unit);
    }
    return sensor;
  }

  Run& run_;
  const ScanOptions& options_;
  std::vector<ScanRows> scans_;
  std::vector<std::size_t> origins_;  // for each new row, the stored one that it is copied from
  TermIndices indices_{1U << 31};     // above those of the net signal
  std::map<std::string, ScanFindings> findings_;
};

}  // namespace

std::map<std::string, ScanFindings> put_scans_on_grids(Run& run, const ScanOptions& options) {
  if (std::ranges::all_of(run.rows, [](const Row& row) { return row.kind < Kind::scan_start; })) return {};
  return Gridding(run, options).finish();
}

}  // namespace metrology
