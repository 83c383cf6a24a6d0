#include <lambert/lambert.hpp>

#include "screening.hpp"
#include "sensor_report.hpp"
#include "sky/labelled_output.hpp"

namespace {

class OutdoorCalibration final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Calibration outdoors, against the Sun");
    d.version("0.3.0");
    d.gives("beam");
    d.gives("transmission");
    d.text("sensor", "Which entry of 'sensors:' to calibrate, by serial or column; by default each")
        .optional();
    describe_screening(d);
    d.quantity("least_step", "%", "A smaller change of the scale from one day to the next is no step")
        .otherwise(1)
        .above(0);
    d.choice("convention", {"at_45", "regression", "given"},
             "How the coefficient alpha is set: by f(45) = 1, by regression on the reference, or as given")
        .otherwise("at_45");
    d.number("coefficient",
             "For 'given': the sensitivity to use, over that with which the data were converted")
        .otherwise(1.0)
        .above(0);
    d.choice("form", {"exponential", "quadratic"}, "Of the effective response").otherwise("exponential");
    d.quantity("z0", "deg", "Scale of the exponential form").otherwise(50).between(5, 1000);
    d.quantity("normalize_at", "deg", "Where f_b is 1, for a sun that never gets as high as 45 deg")
        .otherwise(45)
        .between(0, 80);
    d.quantity("u_reference", "%", "Standard uncertainty of the reference's scale").optional().at_least(0);
  }
  explicit OutdoorCalibration(lambert::Settings s) : settings_(std::move(s)) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Station station(inputs.source(), settings_, output);
    const std::vector<sky::Sensor> sensors = chosen_from(station);
    if (sensors.size() == 1) return calibrate_sensor(station, sensors[0], settings_, output);

    std::vector<std::string> keys, failures;
    for (const sky::Sensor& sensor : sensors) {
      try {
        const sky::LabelledOutput own(output, sensor.key, sensor.label());
        calibrate_sensor(station, sensor, settings_, own.output());
        keys.push_back(sensor.key);
      } catch (const lambert::Error& e) {
        if (e.status() != LAMBERT_NO_DATA) throw;
        failures.push_back(fmt::format("{}: {}", sensor.label(), e.what()));
        output.warn(fmt::format("{}: no result: {}", sensor.label(), e.what()));
      }
    }
    if (keys.empty()) throw lambert::no_data(fmt::format("{}", fmt::join(failures, "; ")));
    output.fact({.name = "sensors", .text = fmt::format("{}", fmt::join(keys, " "))});
  }

 private:
  // A history may reach far beyond the rows at hand, and may list the reference too.
  std::vector<sky::Sensor> chosen_from(const Station& station) const {
    std::vector<sky::Sensor> sensors = sky::history_of(station.data, settings_.host());
    if (settings_.has("sensor")) {
      const std::string name = settings_.text("sensor");
      std::erase_if(sensors, [&](const sky::Sensor& s) { return s.serial != name && s.column != name; });
      if (sensors.empty())
        throw settings_.refuse("sensor",
                               fmt::format("no entry of 'sensors:' has the serial or the column '{}'", name));
    }
    std::erase_if(sensors, [&](const sky::Sensor& sensor) {
      if (sensor.place.empty()) return false;
      const auto own = sky::Conversion::of(sensor, station.data);
      return std::ranges::none_of(station.column("clock_s"),
                                  [&](double clock_s) { return sensor.period.holds(clock_s); }) ||
             (own && own->channel.column == station.references.back().column);
    });
    if (sensors.empty()) throw lambert::no_data("no entry of 'sensors:' covers the time of these rows");
    return sensors;
  }

  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("outdoor_calibration", OutdoorCalibration)
