// The runner's continuous sweeps. Each sample is a row. Only the last has the number of its step, so a scan
// counts as measured once it is whole, and `resume` repeats one that is not.
#include <fmt/format.h>

#include "engine/runner.hpp"
#include "runtime/log.hpp"

namespace lambert::core {
namespace {

struct AxisFix {
  double position = kNaN, time_s = kNaN;
  std::int32_t moving = 0;
};

}  // namespace

void Runner::scan(const Point& point) {
  const Scan& scan = *point.scan;
  const PlanAxis& axis = plan_.axes[scan.axis];
  log::info(fmt::format("scanning {} at {:.3g} {}/s", axis.name, scan.speed, axis.travel.unit));
  const double before_s = done_.duration_s;
  for (bool whole = false; !whole;) {
    settle(point.measurement.settle);
    read_positions();
    row_.links = ledger_.enter(point);
    row_.links.kind = kScanStart;
    sample_at_rest(point);
    within(scan.duration_s(),
           [&] { whole = scan_to(point, scan.grid[scan.grid.size() - 1]) && scan_to(point, scan.grid[0]); });
    done_.duration_s = before_s;
    row_.requested[scan.axis] = whole ? scan.grid[0] : kNaN;
    if (whole) break;
    log::notice("the scan is paused, and will start again from its beginning");
    ledger_.skip_to(writer_.rows());
    services_.honour_pause();
    for (const Target& target : point.targets) move(target);
  }
  bench_.tend();  // a scan during which the lamp blew must not be kept
  std::ranges::fill(row_.summaries, Summary());
  row_.time_s = options_.first_time_s + services_.clock.now_s();
  row_.step = point.step;
  row_.links.kind = kScanEnd;
  writer_.append(row_);
  ledger_.skip_to(writer_.rows());
}

void Runner::sample_at_rest(const Point& point) {
  for (const Row& row : sample_each(point)) append_sample(*point.scan, row, row_.measured[point.scan->axis]);
}

// A row for each sensor, with its own time.
std::vector<Row> Runner::sample_each(const Point& point) {
  std::vector<Row> rows;
  row_.tag = point.tag;
  row_.step = 0;
  row_.pass = point.pass;
  for (const std::size_t index : point.measurement.sensors) {
    Row& row = rows.emplace_back(row_);
    std::ranges::fill(row.summaries, Summary());
    const double start_s = services_.clock.now_s();
    sampler_.read({.sensors = {index}}, row.summaries);
    row.time_s = options_.first_time_s + (start_s + services_.clock.now_s()) / 2;
    judge(index, row);
    const PlanSensor& sensor = plan_.sensors[index];
    std::ranges::copy(std::span(row.summaries).subspan(sensor.first_quantity, sensor.quantities.size()),
                      std::span(row_.summaries).subspan(sensor.first_quantity).begin());
    row_.links.kind = kScan;
  }
  return rows;
}

void Runner::append_sample(const Scan& scan, Row row, double position) {
  const auto last = static_cast<double>(scan.grid.size() - 1);
  const double steps = last * (position - scan.grid[0]) / (scan.grid[scan.grid.size() - 1] - scan.grid[0]);
  row.measured[scan.axis] = row_.measured[scan.axis] = position;
  row.requested[scan.axis] =
      scan.grid[static_cast<std::uint64_t>(std::fmin(std::fmax(std::round(steps), 0), last))];
  writer_.append(row);
}

// False if it was paused on the way.
bool Runner::scan_to(const Point& point, double end) {
  constexpr double kTend_s = 0.5, kMostInAStep = 20;
  const Scan& scan = *point.scan;
  Clock& clock = services_.clock;
  const double shortest_cycle_s =
      std::min(0.05, std::abs(scan.grid[1] - scan.grid[0]) / scan.speed / kMostInAStep);
  const auto follow = [&] {
    AxisFix fix;
    scan.call(&lambert_scanning::follow, &fix.position, &fix.time_s, &fix.moving);
    if (!std::isfinite(fix.position + fix.time_s))
      throw fault(plan_.axes[scan.axis].name + " gave no position during a scan");
    return fix;
  };
  const Moving moving;
  scan.call(&lambert_scanning::start, end, scan.speed);
  double tend_s = 0;
  for (AxisFix last = follow(); last.moving != 0;) {
    const std::vector<Row> rows = sample_each(point);
    clock.sleep(last.time_s + shortest_cycle_s - clock.now_s());
    const AxisFix next = follow();
    for (const Row& row : rows) {
      const double fraction =
          (row.time_s - options_.first_time_s - last.time_s) / (next.time_s - last.time_s);
      append_sample(scan, row, std::lerp(last.position, next.position, fraction));
    }
    done_.duration_s += next.time_s - last.time_s;
    last = next;
    row_.measured[scan.axis] = last.position;
    if (clock.now_s() < tend_s) continue;
    during_wait(nullptr);
    tend_s = clock.now_s() + kTend_s;
    if (!services_.person.wants_pause()) continue;
    scan.call(&lambert_scanning::halt);
    return false;
  }
  sample_at_rest(point);
  return true;
}

}  // namespace lambert::core
