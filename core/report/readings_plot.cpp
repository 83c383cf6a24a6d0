#include "report/readings_plot.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "store/json.hpp"
#include "store/readings.hpp"
#include "store/row_links.hpp"

namespace lambert::core {
namespace {

// A unit in which the ticks of an axis are short numbers.
struct ShownUnit {
  std::string name;
  double size = 1;
};

ShownUnit shown_unit(const std::string& unit, double largest) {
  if (unit == "s" && largest > 600) return largest > 3 * 3600 ? ShownUnit{"h", 3600} : ShownUnit{"min", 60};
  if ((unit == "A" || unit == "V" || unit == "W") && largest > 0 && largest < 1) {
    constexpr std::array kPrefixes{"m", "µ", "n", "p", "f"};
    const double thousands = std::min<double>(std::ceil(-std::log10(largest) / 3), kPrefixes.size());
    return {kPrefixes.at(static_cast<std::size_t>(thousands) - 1) + unit, std::pow(1000, -thousands)};
  }
  return {unit == "1" ? "" : replace_all(replace_all(unit, "degC", "°C"), "m2", "m²")};
}

// Converts one coordinate of every series, and gives its label.
std::string scale_and_label(Plot& plot, std::vector<double> Series::*coordinate, const Quantity& quantity) {
  double largest = 0;
  for (const Series& series : plot.series) {
    for (const double value : series.*coordinate) largest = std::fmax(largest, std::abs(value));
  }
  const ShownUnit unit = shown_unit(quantity.unit, largest);
  for (Series& series : plot.series) {
    for (double& value : series.*coordinate) value /= unit.size;
  }
  return unit.name.empty() ? quantity.name : fmt::format("{} ({})", quantity.name, unit.name);
}

class ReadingsPlotter {
 public:
  ReadingsPlotter(const Table& readings, const Table& columns) : readings_(readings), columns_(columns) {}

  Plot plot(const Json& wanted) const {
    const std::string sensor = text_of(member(wanted, "sensor")), axis = text_of(member(wanted, "against"));
    const std::vector<double>& times_s = readings_.numbers("time_s");
    const bool timed = times_s.back() > times_s.front();
    const Quantity abscissa =
        !axis.empty() ? quantity(axis) : (timed ? Quantity{"Time", "s"} : Quantity{"Point", "1"});
    const std::vector<double>& x =
        !axis.empty() ? values(axis) : (timed ? times_s : readings_.numbers("point"));
    const std::vector<double>& y = values(sensor);

    Plot plot{fmt::format("Signal of {} against {}{}", sensor, axis.empty() ? lower(abscissa.name) : axis,
                          is_sample() ? ", for a sample of the points" : "")};
    std::map<std::string, std::size_t> index_of;
    const std::vector<std::size_t> rows = rows_of(member(wanted, "steps"), y);
    const std::vector<std::string> labels = labels_of(rows, member(wanted, "apart_by"));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const auto [entry, fresh] = index_of.try_emplace(labels[i], plot.series.size());
      if (fresh) plot.series.push_back({.label = labels[i], .style = LAMBERT_POINTS});
      plot.series[entry->second].x.push_back(x[rows[i]]);
      plot.series[entry->second].y.push_back(y[rows[i]]);
    }
    plot.x_label = scale_and_label(plot, &Series::x, abscissa);
    plot.y_label = scale_and_label(plot, &Series::y, quantity(sensor));
    return plot;
  }

 private:
  const std::string& described(const std::string& name, const char* heading) const {
    const std::vector<std::string>& names = columns_.at("name").texts;
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
      throw bad_input("run.json asks for a plot of '" + name + "', which the run lacks");
    return columns_.at(heading).texts[static_cast<std::size_t>(found - names.begin())];
  }
  Quantity quantity(const std::string& name) const { return {name, described(name, "unit")}; }
  const std::vector<double>& values(const std::string& name) const {
    return readings_.numbers(described(name, "value"));
  }
  bool is_sample() const {
    return readings_.numbers("point").back() >= static_cast<double>(readings_.rows());
  }

  std::vector<std::size_t> rows_of(const Json& steps, const std::vector<double>& y) const {
    std::set<double> wanted;
    for (const Json& step : steps) wanted.insert(step.is_number() ? step.get<double>() : 0);
    const std::vector<double>& step_of = readings_.numbers("step");
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < y.size(); ++row) {
      if (std::isfinite(y[row]) && (steps.is_null() || (step_of[row] > 0 && wanted.contains(step_of[row]))))
        rows.push_back(row);
    }
    return rows;
  }

  // The tag, and where the outer axes stood, unless that makes more series than there are colours.
  std::vector<std::string> labels_of(const std::vector<std::size_t>& rows, const Json& apart_by) const {
    constexpr std::size_t kMostSeries = 11;
    const Column& tags = readings_.at("tag");
    std::vector<std::string> labels;
    labels.reserve(rows.size());
    for (const std::size_t row : rows)
      labels.push_back(tags.texts.empty() ? to_text(tags.numbers[row]) : tags.texts[row]);
    for (const Json& entry : apart_by) {
      const std::string axis = text_of(entry), unit = shown_unit(quantity(axis).unit, 1).name;
      const std::vector<double>& positions = readings_.numbers(described(axis, "requested"));
      std::vector<std::string> finer = labels;
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (std::isfinite(positions[rows[i]]) && finer[i] != kDark && finer[i] != kReference)
          finer[i] += fmt::format(", {} {} {}", axis, to_text(positions[rows[i]]), unit);
      }
      if (std::set<std::string_view>(finer.begin(), finer.end()).size() > kMostSeries) break;
      labels = std::move(finer);
    }
    return labels;
  }

  const Table& readings_;
  const Table& columns_;
};

}  // namespace

void add_readings_plots(Outcome& run, const Json& record) {
  run.summary = "Readings as they were taken";
  const Table& readings = run.data.table("readings");
  if (readings.rows() == 0) return;
  Json wanted = member(record, "plots");
  if (!wanted.is_array()) {
    wanted = Json::array();
    for (const auto& sensor : member(record, "sensors").items()) wanted.push_back({{"sensor", sensor.key()}});
  }
  const ReadingsPlotter plotter(readings, run.data.table("columns"));
  for (const Json& one : wanted) {
    if (Plot plot = plotter.plot(one); !plot.series.empty()) run.plots.push_back(std::move(plot));
  }
}

}  // namespace lambert::core
