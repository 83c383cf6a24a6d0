#include "engine/planned_plots.hpp"

#include "store/json.hpp"
#include "store/row_links.hpp"

namespace lambert::core {
namespace {

// One step that reads.
struct ReadingStep {
  std::uint32_t number;
  const Measurement* measurement;
  std::string against;                // the innermost swept axis; empty for time
  std::vector<std::string> apart_by;  // the other swept axes
  bool is_curve;                      // a dark or a lone reading only joins the plot of others
};

void find_reading_steps(const Plan& plan, const std::vector<Step>& steps,
                        const std::vector<std::string>& outer, double outer_rounds,
                        std::vector<ReadingStep>& found) {
  for (const Step& step : steps) {
    std::vector<std::string> swept = outer;
    if (const auto* sweep = std::get_if<Sweep>(&step.what)) {
      for (const Sweep::Swept& axis : sweep->axes) {
        if (axis.positions.size() > 1) swept.push_back(plan.axes[axis.axis].name);
      }
    }
    const double rounds = outer_rounds * step.rounds();
    if (const std::vector<Step>* inner = step.inner()) find_reading_steps(plan, *inner, swept, rounds, found);
    const Measurement* measurement = step.measurement();
    if (measurement == nullptr) continue;
    std::string against;
    if (measurement->times == 1 && !swept.empty()) {
      against = swept.back();
      swept.pop_back();
    }
    found.push_back({step.number, measurement, against, swept, rounds > 1 && measurement->tag != kDark});
  }
}

void add_plots_of(const std::string& quantity, const std::vector<ReadingStep>& steps, Json& plots) {
  const bool any_curve = std::ranges::any_of(steps, &ReadingStep::is_curve);
  std::vector<std::string> abscissas;
  for (const ReadingStep& step : steps) {
    if ((step.is_curve || !any_curve) && std::ranges::count(abscissas, step.against) == 0)
      abscissas.push_back(step.against);
  }
  for (const std::string& against : abscissas) {
    std::vector<std::uint32_t> numbers;
    std::vector<std::string> apart_by;
    for (const ReadingStep& step : steps) {
      if (step.against != against) continue;
      numbers.push_back(step.number);
      for (const std::string& axis : step.apart_by) {
        if (std::ranges::count(apart_by, axis) == 0) apart_by.push_back(axis);
      }
    }
    plots.push_back({{"sensor", quantity},
                     {"against", against.empty() ? Json() : Json(against)},
                     {"apart_by", apart_by},
                     {"steps", numbers}});
  }
}

}  // namespace

Json plots_of(const Plan& plan) {
  std::vector<ReadingStep> all;
  find_reading_steps(plan, plan.steps, {}, 1, all);
  Json plots = Json::array();
  for (std::size_t index = 0; index < plan.sensors.size(); ++index) {
    std::vector<ReadingStep> own = all;
    std::erase_if(own, [&](const ReadingStep& step) {
      return std::ranges::count(step.measurement->sensors, index) == 0;
    });
    const PlanSensor& sensor = plan.sensors[index];
    for (std::size_t i = 0; i < sensor.quantities.size(); ++i) add_plots_of(sensor.name_of(i), own, plots);
  }
  return plots;
}

}  // namespace lambert::core
