#include "engine/columns.hpp"

#include "store/json.hpp"

namespace lambert::core {
namespace {

void note_reads(const Plan& plan, const Columns& columns, const std::vector<Step>& steps, Json& read) {
  for (const Step& step : steps) {
    if (const auto* repeat = std::get_if<Repeat>(&step.what)) note_reads(plan, columns, repeat->steps, read);
    const auto* sweep = std::get_if<Sweep>(&step.what);
    const Measurement* measurement =
        sweep != nullptr ? &sweep->measurement : std::get_if<Measurement>(&step.what);
    if (measurement == nullptr) continue;
    Json& names = read[measurement->tag];
    for (const std::size_t index : measurement->sensors) {
      const PlanSensor& sensor = plan.sensors[index];
      for (const Quantity& quantity :
           std::span(columns.quantities).subspan(sensor.first_quantity, sensor.quantities.size())) {
        if (std::find(names.begin(), names.end(), quantity.name) == names.end())
          names.push_back(quantity.name);
      }
    }
  }
}

}  // namespace

Columns columns_of(const Plan& plan) {
  Columns columns;
  for (const PlanAxis& axis : plan.axes) columns.axes.push_back({axis.name, axis.travel.unit});
  for (const PlanSensor& sensor : plan.sensors) {
    for (const Quantity& q : sensor.quantities)
      columns.quantities.push_back({sensor.name + (q.name.empty() ? "" : "_" + q.name), q.unit});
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
  note_reads(plan, columns, plan.steps, record["read"]);
}

}  // namespace lambert::core
