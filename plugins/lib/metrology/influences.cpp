#include "metrology/influences.hpp"

#include <numbers>

namespace metrology {

void Influences::add(Source source, double u, const std::string& unit, const std::string& distribution) {
  rows_.push_back({name_of(source), "B", distribution, unit, u});
}

void Influences::add_own_terms(const lambert::Settings& settings, const std::string& unit) {
  for (const lambert::Settings& given : settings.group("uncertainty").items("terms")) {
    if (unit.empty() && !given.text("size").ends_with('%') && !given.text("size").ends_with("ppm")) continue;
    const NamedTerm term = named_term(given, unit);
    const bool is_fraction = term.of != NamedTerm::Of::unit;
    add(term.source, is_fraction ? 100 * term.u : term.u, is_fraction ? "%" : unit,
        given.text("distribution"));
  }
}

void Influences::add_net_signal(const Run& run, const Sensor& sensor, const Selection& selection,
                                const lambert::Settings& settings) {
  const Budget budget = options_for(sensor, selection, settings).budget;
  // A data sheet gives limits.
  const auto add_of_meter = [&](Source source, double given, double limit, double scale,
                                const std::string& unit) {
    std::isnan(given) ? add(source, scale * limit * std::numbers::inv_sqrt3, unit, "rectangular")
                      : add(source, scale * given, unit);
  };
  add_of_meter(Source::meter_zero, budget.meter_zero, sensor.meter_offset, 1, sensor.unit);
  add_of_meter(Source::meter_scale, budget.meter_scale, sensor.meter_relative, 100, "%");

  const bool has_darks = std::ranges::count(run.rows, Kind::dark, &metrology::Row::kind) > 0;
  if (!has_darks) add(Source::dark, budget.dark, sensor.unit);
  if (has_darks && budget.dark > 0)
    rows_.push_back({name_of(Source::dark), "A and B", "normal", "", lambert::kNaN});
  const bool is_watched =
      selection.monitor != nullptr ||
      (selection.use_references && std::ranges::count(run.rows, Kind::reference, &metrology::Row::kind) > 0);
  if (!is_watched) add(Source::drift, 100 * budget.lamp_drift, "%");
  add_own_terms(settings, sensor.unit);
}

void Influences::leave_out(const std::string& what, std::string_view word) {
  const auto covers = [&](const Row& row) {
    return !word.empty() && lambert::contains(lambert::lower(row.source), word);
  };
  if (std::ranges::none_of(rows_, covers)) left_out_.push_back(what);
}

void Influences::write(const lambert::Output& output) const {
  for (const std::string& what : left_out_) output.fact({.name = "left_out", .text = what});
  lambert::Table table{"influences"};
  for (const auto& [name, field] : {std::pair("source", &Row::source),
                                    {"type", &Row::type},
                                    {"distribution", &Row::distribution},
                                    {"unit", &Row::unit}}) {
    std::vector<std::string>& cells = table.add_texts(name);
    for (const Row& row : rows_) cells.push_back(row.*field);
  }
  std::vector<double>& u = table.add_numbers("u");
  for (const Row& row : rows_) u.push_back(row.u);
  if (!rows_.empty()) output.table(table);
}

}  // namespace metrology
