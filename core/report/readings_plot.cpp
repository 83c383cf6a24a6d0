#include "report/readings_plot.hpp"

namespace lambert::core {

void add_readings_plots(Outcome& run) {
  const Table& table = run.data.table("readings");
  const Column *time = table.find("time_s"), *tags = table.find("tag");
  run.summary = "Readings as they were taken";
  if (time == nullptr || tags == nullptr || tags->texts.empty()) return;
  for (const std::string_view sensor : split_words(run.data.find_fact("sensors")->text)) {
    const Fact* name = run.data.find_fact(std::string(sensor) + ".column");
    const Column* column = name != nullptr ? table.find(name->text) : nullptr;
    if (column == nullptr) continue;
    const bool timed = time->numbers.back() > time->numbers.front();
    Plot plot{"Signal of " + std::string(sensor), timed ? "Time (s)" : "Point", column->name};
    for (std::size_t row = 0; row < table.rows(); ++row) {
      auto series = std::ranges::find(plot.series, tags->texts[row], &Series::label);
      if (series == plot.series.end())
        series = plot.series.insert(series, {.label = tags->texts[row], .style = LAMBERT_POINTS});
      series->x.push_back((timed ? *time : table.columns.front()).numbers[row]);
      series->y.push_back(column->numbers[row]);
    }
    run.plots.push_back(std::move(plot));
  }
}

}  // namespace lambert::core
