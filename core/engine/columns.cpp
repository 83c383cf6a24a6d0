#include "engine/columns.hpp"

#include "engine/planned_plots.hpp"
#include "store/json.hpp"

namespace lambert::core {
namespace {

void note_reads(const Plan& plan, const Measurement& measurement, Json& names) {
  for (const std::size_t index : measurement.sensors) {
    const PlanSensor& sensor = plan.sensors[index];
    for (std::size_t i = 0; i < sensor.quantities.size(); ++i) {
      if (std::find(names.begin(), names.end(), sensor.name_of(i)) == names.end())
        names.push_back(sensor.name_of(i));
    }
  }
}

}  // namespace

Columns columns_of(const Plan& plan) {
  Columns columns;
  for (const PlanAxis& axis : plan.axes) columns.axes.push_back({axis.name, axis.travel.unit});
  for (const PlanSensor& sensor : plan.sensors) {
    for (std::size_t i = 0; i < sensor.quantities.size(); ++i)
      columns.quantities.push_back({sensor.name_of(i), sensor.quantities[i].unit});
  }
  return columns;
}

void describe_columns(const Plan& plan, Json& record) {
  const Columns columns = columns_of(plan);
  for (const char* key : {"axes", "sensors", "units", "read"}) record[key] = Json::object();
  for (const auto& [key, list] : {std::pair("axes", &columns.axes), {"sensors", &columns.quantities}}) {
    for (const Quantity& quantity : *list) {
      record[key][quantity.name] = Columns::name(quantity);
      record["units"][Columns::name(quantity)] = quantity.unit;
    }
  }
  for (const PlanSensor& sensor : plan.sensors) {
    if (plan.spectrometer(sensor.name) != nullptr) record["spectrometers"].push_back(sensor.name);
  }
  for_each_step(plan.steps, [&](const Step& step) {
    const Measurement* measurement = step.measurement();
    if (measurement == nullptr) return;
    if (measurement->dark) note_reads(plan, *measurement, record["read"][std::string(kDark)]);
    note_reads(plan, *measurement, record["read"][measurement->tag]);
  });
  record["plots"] = plots_of(plan);
}

}  // namespace lambert::core
