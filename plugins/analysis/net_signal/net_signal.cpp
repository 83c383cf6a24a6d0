#include <fmt/format.h>

#include <set>

#include <lambert/lambert.hpp>

#include "metrology/net_settings.hpp"

using namespace metrology;

namespace {

class SignalTable {
 public:
  explicit SignalTable(const Run& run) : run_(run) {}

  void add(const Sensor& sensor, const std::string& unit, const NetPoint& point) {
    rows_.push_back(point.row);
    sensors_.push_back(sensor.name);
    units_.push_back(unit);
    values_.push_back(point.value.value);
    u_.push_back(point.value.u());
    scales_.push_back(point.scale);
  }

  lambert::Table finish() {
    lambert::Table table{"signal"};
    const auto add = [&](const std::string& name, const auto& of) {
      std::vector<double>& column = table.add_numbers(name);
      column.reserve(rows_.size());
      for (const std::size_t row : rows_) column.push_back(of(row));
    };
    for (const Axis& axis : run_.axes) {
      add(axis.measured_column, [&](std::size_t row) { return axis.measured[row]; });
      add(axis.requested_column, [&](std::size_t row) { return axis.requested[row]; });
    }
    table.add_texts("sensor", std::move(sensors_));
    table.add_numbers("value", std::move(values_));
    table.add_numbers("u", std::move(u_));
    table.add_texts("unit", std::move(units_));
    table.add_numbers("scale", std::move(scales_));
    add("point", [](std::size_t row) { return static_cast<double>(row); });
    return table;
  }

 private:
  const Run& run_;
  std::vector<std::size_t> rows_;
  std::vector<std::string> sensors_, units_;
  std::vector<double> values_, u_, scales_;
};

// Against the axis that takes the most positions, or else the number of the point.
lambert::Plot plot_of(const Run& run, const Sensor& sensor, const std::string& unit, const NetSignal& net) {
  const Axis* swept = nullptr;
  std::size_t most = 1;
  for (const Axis& axis : run.axes) {
    std::set<double> positions;
    for (const NetPoint& point : net.points) {
      if (!std::isnan(axis.nominal[point.row]) && positions.size() < 1000)
        positions.insert(axis.nominal[point.row]);
    }
    if (positions.size() > most) std::tie(swept, most) = std::pair(&axis, positions.size());
  }
  lambert::Series series{.style = LAMBERT_POINTS};
  for (const NetPoint& point : net.points) {
    series.x.push_back(swept != nullptr ? swept->measured[point.row] : static_cast<double>(point.row));
    series.y.push_back(point.value.value);
  }
  return {"Net signal of " + sensor.name,
          swept != nullptr ? fmt::format("{} ({})", swept->name, swept->unit) : "Point",
          unit == "1" ? "Net signal" : fmt::format("Net signal ({})", unit),
          {std::move(series)}};
}

class NetSignalStage final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Readings less the dark, over the monitor and the drift");
    d.gives("signal");
    describe_net_settings(d, "The sensors; by default all but the monitor",
                          "The tag of the points; by default all but darks and references");
  }
  explicit NetSignalStage(lambert::Settings s) : settings_(std::move(s)) { check_net_settings(settings_); }

  void rehearse(const lambert::Inputs& inputs, const lambert::Output& output) override {
    Run run = Run::from(inputs.view());
    run.imagine();
    reduce(run, output);
  }
  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    reduce(Run::from(inputs.view()), output);
  }

 private:
  void reduce(const Run& run, const lambert::Output& output) const {
    const Selection selection = select(run, settings_, "");
    std::set<std::string> warnings(selection.warnings.begin(), selection.warnings.end()), unstated;
    SignalTable table(run);
    TermIndices indices;
    double largest_drift = 0;
    std::vector<std::string> shortfalls;
    for (const Sensor* sensor : selection.sensors) {
      const NetOptions options = options_for(*sensor, selection, settings_);
      NetSignal net;
      try {
        net = net_signal(run, *sensor, options, indices);
      } catch (const lambert::Error& e) {
        if (e.status() != LAMBERT_NO_DATA) throw;
        shortfalls.push_back(selection.sensors.size() > 1
                                 ? fmt::format("no net signal of '{}': {}", sensor->name, e.what())
                                 : e.what());
        continue;
      }
      const std::string unit = unit_of(*sensor, selection.monitor);
      for (NetPoint& point : net.points) {
        options.budget.add_terms_of_result(point.value, indices);
        table.add(*sensor, unit, point);
      }
      output.plot(plot_of(run, *sensor, unit, net));
      warnings.insert(net.warnings.begin(), net.warnings.end());
      unstated.insert(net.unstated.begin(), net.unstated.end());
      largest_drift = std::max(largest_drift, net.largest_drift);
      if (!net.noise_known)
        warnings.insert("each point is one sample, so there is no uncertainty; add 'samples: 10'");
      if (std::ranges::any_of(net.points, [](const NetPoint& point) { return point.scale != 0; })) {
        warnings.insert(
            "references were taken at several places, and nothing ties them all together: compare only rows "
            "of the same 'scale'");
      }
    }
    if (shortfalls.size() == selection.sensors.size()) throw lambert::no_data(shortfalls[0]);
    warnings.insert(shortfalls.begin(), shortfalls.end());
    for (const std::string& warning : warnings) output.warn(warning);
    output.method(method_of(selection, largest_drift) +
                  " Values are for the lamp as it was at the first reference.");
    if (!unstated.empty())
      output.method(
          fmt::format("Not in the uncertainty, since nothing states it: {}.", fmt::join(unstated, ", ")));
    output.table(table.finish());
  }

  static std::string unit_of(const Sensor& sensor, const Sensor* monitor) {
    if (monitor == nullptr) return sensor.unit;
    return monitor->unit == sensor.unit ? "1" : fmt::format("{}/({})", sensor.unit, monitor->unit);
  }

  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("net_signal", NetSignalStage)
