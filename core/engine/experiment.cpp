#include "engine/experiment.hpp"

#include <fmt/format.h>

#include "engine/columns.hpp"
#include "engine/condition_reader.hpp"
#include "engine/plan_reader.hpp"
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

}  // namespace

Experiment::Experiment(const fs::path& file, const Overrides& overrides)
    : Setup(file, overrides),
      bench(node("devices"), registry, services, binder),
      analysis(node("analysis"), registry, services, binder),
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
  }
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
