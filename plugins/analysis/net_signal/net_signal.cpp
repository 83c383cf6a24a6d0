#include <fmt/format.h>

#include <set>

#include <lambert/lambert.hpp>

#include "metrology/channel_warnings.hpp"
#include "metrology/influences.hpp"
#include "metrology/net_settings.hpp"

using namespace metrology;

namespace {

std::string unit_of(const Sensor& sensor, const Sensor* monitor) {
  if (monitor == nullptr) return sensor.unit;
  return monitor->unit == sensor.unit ? "1" : fmt::format("{}/({})", sensor.unit, monitor->unit);
}

std::string label_of(const std::string& unit) {
  return unit == "1" ? "Net signal" : fmt::format("Net signal ({})", unit);
}

class SignalTable {
 public:
  SignalTable(const Run& run, const Selection& selection) : run_(run), selection_(selection) {
    entries_.reserve(selection.sensors.size() * selection.rows.size());
  }

  void add(const Sensor& sensor, const NetPoint& point) {
    entries_.push_back({&sensor, point.row, point.value.value, point.value.u(), point.scale});
  }

  lambert::Table finish() const {
    lambert::Table table{"signal"};
    const auto fill = [&](auto& column, const auto& of) {
      column.reserve(entries_.size());
      for (const Entry& entry : entries_) column.push_back(std::invoke(of, entry));
    };
    for (const Axis& axis : run_.axes) {
      fill(table.add_numbers(axis.measured_column), [&](const Entry& e) { return axis.measured[e.row]; });
      fill(table.add_numbers(axis.requested_column), [&](const Entry& e) { return axis.requested[e.row]; });
    }
    fill(table.add_texts("sensor"), [](const Entry& e) { return e.sensor->name; });
    fill(table.add_numbers("value"), &Entry::value);
    fill(table.add_numbers("u"), &Entry::u);
    std::map<std::string_view, std::string> units;  // by the sensor's own
    for (const Sensor* sensor : selection_.sensors)
      units[sensor->unit] = unit_of(*sensor, selection_.monitor);
    fill(table.add_texts("unit"), [&](const Entry& e) { return units.at(e.sensor->unit); });
    fill(table.add_numbers("scale"), &Entry::scale);
    fill(table.add_numbers("point"), [&](const Entry& e) {
      return static_cast<double>(run_.stored_rows.empty() ? e.row : run_.stored_rows[e.row]);
    });
    if (std::ranges::none_of(selection_.sensors, &Sensor::is_pixel)) return table;
    // An axis may be called `wavelength`.
    fill(table.add_numbers(table.find("wavelength_nm") != nullptr ? "pixel_wavelength_nm" : "wavelength_nm"),
         [](const Entry& e) { return e.sensor->wavelength_nm; });
    fill(table.add_numbers("integration_time_s"), [](const Entry& e) {
      return e.sensor->is_pixel() ? e.sensor->integration_s[e.row] : lambert::kNaN;
    });
    return table;
  }

  // Each pixel's largest value, with a break at any that has none.
  lambert::Plot plot_of_spectrometer(const std::string& name) const {
    std::map<const Sensor*, double> largest;
    for (const Entry& entry : entries_) {
      double& value = largest.try_emplace(entry.sensor, entry.value).first->second;
      value = std::max(value, entry.value);
    }
    lambert::Plot plot{"Largest net signal of each pixel of " + name, "Wavelength (nm)", "", {{}}};
    for (const Sensor* sensor : selection_.sensors) {
      if (sensor->spectrometer != name) continue;
      plot.series[0].x.push_back(sensor->wavelength_nm);
      plot.series[0].y.push_back(largest.contains(sensor) ? largest.at(sensor) : lambert::kNaN);
      plot.y_label = label_of(unit_of(*sensor, selection_.monitor));
    }
    return plot;
  }

 private:
  struct Entry {
    const Sensor* sensor;
    std::size_t row;
    double value, u;
    std::uint32_t scale;
  };

  const Run& run_;
  const Selection& selection_;
  std::vector<Entry> entries_;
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
          label_of(unit),
          {std::move(series)}};
}

std::vector<std::string> warnings_of(const NetSignal& net) {
  std::vector<std::string> warnings = net.warnings;
  if (!net.noise_known)
    warnings.emplace_back("each point is one sample, so there is no uncertainty; add 'samples: 10'");
  if (std::ranges::any_of(net.points, [](const NetPoint& point) { return point.scale != 0; })) {
    warnings.emplace_back(
        "references were taken at several places, and nothing ties them all together: compare only rows "
        "of the same 'scale'");
  }
  return warnings;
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
    Run run = Run::from(inputs.view());
    reduce(run, output);
  }

 private:
  void reduce(Run& run, const lambert::Output& output) const {
    const Selection selection = select(run, settings_, "");
    write_lags(selection, output);
    std::set<std::string> unstated, spectrometers;
    ChannelWarnings said(selection.sensors);
    SignalTable table(run, selection);
    TermIndices indices;
    double largest_drift = 0;
    std::vector<std::string> shortfalls;
    for (std::size_t i = 0; i < selection.sensors.size(); ++i) {
      const Sensor& sensor = *selection.sensors[i];
      const NetOptions options = options_for(sensor, selection, settings_);
      NetSignal net;
      try {
        net = net_signal(run, sensor, options, indices);
      } catch (const lambert::Error& e) {
        if (e.status() != LAMBERT_NO_DATA) throw;
        said.add(
            i, shortfalls.emplace_back(selection.sensors.size() > 1 ? fmt::format("no net signal of '{}': {}",
                                                                                  sensor.owner(), e.what())
                                                                    : e.what()));
        continue;
      }
      for (NetPoint& point : net.points) {
        options.budget.add_terms_of_result(point.value, indices);
        table.add(sensor, point);
      }
      if (sensor.is_pixel() && selection.sensors.size() > kFewChannels) {
        spectrometers.insert(sensor.spectrometer);
      } else {
        output.plot(plot_of(run, sensor, unit_of(sensor, selection.monitor), net));
      }
      for (const std::string& warning : warnings_of(net)) said.add(i, warning);
      unstated.insert(net.unstated.begin(), net.unstated.end());
      largest_drift = std::max(largest_drift, net.largest_drift);
    }
    if (shortfalls.size() == selection.sensors.size()) throw lambert::no_data(shortfalls[0]);
    for (const std::string& name : spectrometers) output.plot(table.plot_of_spectrometer(name));
    for (const std::string& warning : selection.warnings) output.warn(warning);
    for (const std::string& warning : said.list()) output.warn(warning);
    output.method(method_of(selection, largest_drift) +
                  " Values are for the lamp as it was at the first reference.");
    if (!unstated.empty())
      output.method(
          fmt::format("Not in the uncertainty, since nothing states it: {}.", fmt::join(unstated, ", ")));
    output.table(table.finish());
    Influences influences;
    std::set<std::string> owners;  // the pixels of a spectrometer are all alike
    for (const Sensor* sensor : selection.sensors) {
      if (owners.insert(sensor->owner()).second)
        influences.add_net_signal(run, *sensor, selection, settings_);
    }
    for (const std::string& source : unstated) influences.leave_out(source);
    influences.write(output);
  }

  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("net_signal", NetSignalStage)
