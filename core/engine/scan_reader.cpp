#include "engine/scan_reader.hpp"

#include <fmt/format.h>

#include "engine/estimate.hpp"

namespace lambert::core {
namespace {

// Empty if nothing does.
std::string obstacle_to_scanning(const Node& step, const Sweep& sweep, const Plan& plan) {
  if (step.find("adaptive") != nullptr) return "a sweep cannot be adaptive too";
  if (sweep.measurement.tag == "dark") return "a continuous sweep cannot be tagged dark";
  if (sweep.reference_every != 0)
    return "a continuous sweep takes its references before and after; leave out the reference's 'every'";
  for (const std::size_t sensor : sweep.measurement.sensors) {
    if (plan.spectrometer(plan.sensors[sensor].name) != nullptr)
      return fmt::format("the spectrometer '{}' cannot be read in a continuous sweep",
                         plan.sensors[sensor].name);
  }
  const Positions& grid = sweep.axes.back().positions;
  bool even = grid.size() > 1 && grid[1] != grid[0];
  for (std::uint64_t i = 2; even && i < grid.size(); ++i)
    even = std::abs((grid[i] - grid[i - 1]) / (grid[1] - grid[0]) - 1) < 1e-6;
  return even ? ""
              : "a continuous sweep needs evenly spaced positions, as in {from: 0 deg, to: 80 deg, step: 1 "
                "deg}";
}

// The lowest of three limits.
void choose_speed(Scan& scan, double top_speed, double cycle_s, double lag_s,
                  const std::string& lag_known_from) {
  constexpr double kSamplesInAStep = 3, kLeastSteps = 180, kLagsInTheRange = 60;
  const double range = std::abs(scan.grid[scan.grid.size() - 1] - scan.grid[0]);
  const double step = range / std::max(kLeastSteps, static_cast<double>(scan.grid.size() - 1));
  std::tie(scan.speed, scan.reason) =
      std::min({std::pair(top_speed, std::string("the axis goes no faster")),
                std::pair(step / kSamplesInAStep / cycle_s,
                          fmt::format("a sample takes about {:.2g} s, and each step needs three", cycle_s)),
                std::pair(range / kLagsInTheRange / lag_s,
                          fmt::format("the sensor lags by {:.2g} s, {}", lag_s, lag_known_from))});
  if (lag_s == 0) scan.reason += "; for a slow sensor, give its 'lag'";
}

// One sample of each sensor, and a look at the axis.
double scan_cycle_s(const Plan& plan, const Measurement& measurement) {
  constexpr double kLookAtAxis_s = 0.015;
  double seconds = kLookAtAxis_s;
  for (const std::size_t sensor : measurement.sensors) seconds += read_time_s(plan.sensors[sensor], 1);
  return seconds;
}

}  // namespace

Parameter scan_parameters(const std::string& axis_unit) {
  Parameter keys{.name = "continuous"};
  keys.quantity("speed", axis_unit + "/s", "how fast to go").optional().above(0);
  keys.quantity("lag", "s", "the sensor's time constant, to choose the speed by").optional().above(0);
  return keys;
}

std::vector<std::string> chosen_speeds(const Plan& plan) {
  std::vector<std::string> sentences;
  for_each_step(plan.steps, [&](const Step& step) {
    const auto* sweep = std::get_if<Sweep>(&step.what);
    if (sweep == nullptr || !sweep->scan || sweep->scan->reason.empty()) return;
    const PlanAxis& axis = plan.axes[sweep->scan->axis];
    sentences.push_back(fmt::format("step {} scans '{}' at a speed of {:.2g} {}/s, since {}", step.number,
                                    axis.name, sweep->scan->speed, axis.travel.unit, sweep->scan->reason));
  });
  return sentences;
}

std::optional<Scan> read_scan(const Node& step, const Sweep& sweep, const Plan& plan, const Bench& bench,
                              Binder& binder) {
  constexpr double kLagsToSettle = 7;  // to a thousandth
  const auto node = std::ranges::find(step.items, "continuous", &Node::key);
  if (node == step.items.end() || sweep.axes.empty()) return std::nullopt;
  const auto refuse = [&](const Place& place, const std::string& why) {
    binder.problems.add(place, "continuous: " + why);
    return std::nullopt;
  };
  const PlanAxis& axis = plan.axes[sweep.axes.back().axis];
  const Parameter keys = scan_parameters(axis.travel.unit);
  Value value;
  if (node->is(Node::Kind::map)) {
    value = binder.bind(*node, keys);
    if (!value.sound) return std::nullopt;
  } else if (step.find("continuous") != nullptr &&
             binder.bind(*node, {.type = LAMBERT_BOOLEAN, .name = keys.name}).number == 0) {
    return std::nullopt;
  }
  if (const std::string why = obstacle_to_scanning(step, sweep, plan); !why.empty())
    return refuse(node->key_place, why);

  const BenchDevice* device = bench.find(axis.name);
  if (device == nullptr || !device->has(LAMBERT_ROLE_SCANNING))
    return refuse(
        node->key_place,
        fmt::format("the driver of '{}' cannot be read while it moves; sweep it in steps", axis.name));
  Scan scan{sweep.axes.back().axis, device->instance->as<lambert_scanning>(LAMBERT_ROLE_SCANNING),
            sweep.axes.back().positions};
  double top_speed = 0;
  scan.call(&lambert_scanning::top_speed, &top_speed);
  if (!(top_speed > 0))
    return refuse(
        node->key_place,
        fmt::format("'{}' cannot scan as it is set up; a described axis needs 'set_speed'", axis.name));

  if (const Value* speed = value.find("speed")) {
    scan.speed = speed->number;
    if (scan.speed <= top_speed) return scan;
    return refuse(speed->place, fmt::format("'{}' goes at most {} {}/s (its 'speed')", axis.name, top_speed,
                                            axis.travel.unit));
  }
  const Value* lag = value.find("lag");
  choose_speed(scan, top_speed, scan_cycle_s(plan, sweep.measurement),
               lag != nullptr ? lag->number : sweep.measurement.settle.seconds / kLagsToSettle,
               lag != nullptr ? "as given" : "judging by 'settle'");
  return scan;
}

}  // namespace lambert::core
