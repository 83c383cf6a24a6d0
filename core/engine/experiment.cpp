#include "engine/experiment.hpp"

#include <fmt/format.h>

#include "analysis/issuing.hpp"
#include "engine/columns.hpp"
#include "engine/condition_reader.hpp"
#include "engine/plan_reader.hpp"
#include "store/json.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

void check_columns(const Plan& plan, const Place& place, Problems& problems) {
  std::vector<std::string> names = columns_of(plan).header();
  std::ranges::sort(names);
  if (const auto twice = std::ranges::adjacent_find(names); twice != names.end()) {
    problems.add(place,
                 fmt::format("two columns of readings.csv would be called '{}'; rename a device", *twice));
  }
}

// Each instrument and each measured condition is a sensor that some step reads.
void check_sensors(Experiment& experiment) {
  Json record;
  describe_columns(experiment.plan, record);
  check_conditions(experiment, record);
  std::vector<std::string> sensors;
  for (const auto& [name, column] : record["sensors"].items()) sensors.push_back(name);
  const std::vector<std::string> analysed = experiment.analysis.keys();
  for (const std::string& key : instrument_keys(experiment.header)) {
    const Place& place = experiment.node("instruments")->items.at(0).key_place;
    const Node* own = experiment.node("instruments")->find(key);
    if (std::ranges::count(sensors, key) == 0 &&
        std::ranges::count(experiment.plan.sensors, key, &PlanSensor::name) == 0) {
      experiment.problems.add(
          own != nullptr ? own->key_place : place,
          fmt::format("instruments: no step reads a sensor '{:.60}'{}", key, suggestion(key, sensors)));
    } else if (!analysed.empty() && std::ranges::count(analysed, key) == 0) {
      experiment.problems.add(
          own != nullptr ? own->key_place : place,
          fmt::format("instruments: the analysis leaves out '{}'; take 'sensor' out of its stages, "
                      "and each instrument gets its own",
                      key));
    }
  }
}

}  // namespace

Experiment::Experiment(const fs::path& file, const Overrides& overrides)
    : Setup(file, overrides),
      bench(node("devices"), registry, services, binder),
      analysis(*this, instrument_keys(header)),
      name(header.find("name") != nullptr ? header.text_of("name") : file.stem().string()) {
  const Place& top = document.root.place;
  if (node("steps") == nullptr) {
    problems.add(top, "'steps' is missing: an experiment needs a list of steps");
  } else if (node("devices") == nullptr) {
    problems.add(top, "there are no devices: add 'bench: FILE' or 'devices:', or pass --bench");
  } else {
    plan = read_plan(*node("steps"), bench, registry, services, binder);
    if (node("watch") != nullptr) plan.limits = read_limits(*node("watch"), bench, binder);
    check_columns(plan, top, problems);
    if (problems.count() == 0) check_sensors(*this);
  }
  check_particulars(*this);
  if (node("campaign") != nullptr)
    problems.add(node("campaign")->key_place, "a campaign cannot be part of an experiment");
  for (const char* key : {"input", "correction", "sensors"}) {
    if (node(key) != nullptr)
      problems.add(node(key)->key_place,
                   fmt::format("'{}' is for files given to analyze or correct, not for an experiment", key));
  }
  problems.raise();
}

}  // namespace lambert::core
