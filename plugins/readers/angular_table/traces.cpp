#include "traces.hpp"

#include <map>

#include "radiometry/maths.hpp"
#include "stated_units.hpp"

using lambert::Column;

namespace {

std::vector<double> net_values(const lambert::Table& table, const Column& column, const ColumnChoice& choice,
                               const Context& context) {
  std::vector<double> values = table.numbers(column);
  const double offset = context.settings.has("offset") ? context.settings.number("offset") : 0;
  for (double& value : values) value -= offset;
  if (choice.dark != nullptr) {
    const double factor = factor_to_unit_of(column, *choice.dark, context);
    std::ranges::transform(values, table.numbers(*choice.dark), values.begin(),
                           [&](double value, double dark) { return value - factor * dark; });
  }
  if (choice.monitor != nullptr) {  // any linear unit cancels in normalising
    require_linear(*choice.monitor, context);
    std::ranges::transform(values, table.numbers(*choice.monitor), values.begin(), std::divides());
  }
  return values;
}

// Per cent are of a response itself, and points of an f_b or an error.
void add_uncertainties(Trace& trace, const lambert::Table& table, const ColumnChoice& choice,
                       const Context& context) {
  const Column& column = *choice.uncertainty;
  const std::vector<double>& stated = table.numbers(column);
  const bool per_cent = radiometry::mentions(column.name, {"pct", "percent", "per cent"}),
             ppm = radiometry::mentions(column.name, {"ppm"}), of_f_b = is_of_f_b(column.name);
  const bool fraction = per_cent || ppm || of_f_b;
  const double unit =
      fraction ? (per_cent ? 0.01 : (ppm ? 1e-6 : 1)) : factor_to_unit_of(*trace.column, column, context);
  const double factor = unit / coverage_factor_in(column.name).value_or(1);
  const double normal = radiometry::interpolate(trace.curve.x, trace.curve.y, 0.0);
  for (Trace::Point& point : trace.points) {
    point.u = stated[point.row] * factor;
    if (!fraction && choice.monitor != nullptr) point.u /= std::abs(choice.monitor->numbers[point.row]);
    if (fraction && trace.meaning == "response")
      point.u *= std::abs(of_f_b ? normal * radiometry::cos_deg(point.angle_deg) : point.value);
    if (!fraction && trace.meaning != "response") {
      point.u = std::abs(as_f_b(trace.meaning, point.value + point.u, point.angle_deg) -
                         as_f_b(trace.meaning, point.value, point.angle_deg));
    }
  }
}

radiometry::Curve curve_of_points(const std::vector<Trace::Point>& points) {
  std::vector<double> angles_deg, values;
  for (const Trace::Point& point : points) {
    angles_deg.push_back(point.angle_deg);
    values.push_back(point.value);
  }
  return radiometry::mean_curve(angles_deg, values);
}

// A channel that has no curve, as a spectrometer's dead pixel, must not cost the others their results.
void drop_empty(std::vector<Trace>& traces, const lambert::Table& table, const Context& context) {
  const auto is_empty = [](const Trace& trace) { return trace.curve.x.empty(); };
  const auto is_dead = [](const Trace& trace) {
    return std::ranges::all_of(trace.curve.y, [](double value) { return value == 0; });
  };
  if (std::ranges::all_of(traces, is_empty)) {
    throw lambert::bad_input(
        fmt::format("{}: {} has fewer than two values", table.name, name_of(table, *traces[0].column)));
  }
  const auto lacks_curve = [&](const Trace& trace) {
    return is_empty(trace) || (trace.meaning == "response" && is_dead(trace));
  };
  const auto first = std::ranges::find_if(traces, lacks_curve);
  if (first == traces.end() || std::ranges::all_of(traces, lacks_curve)) return;
  const std::string name = first->channel.empty() ? first->column->name : first->channel;
  context.output.warn(fmt::format("{} channels are empty or all 0 and are left out, the first being '{}'",
                                  std::erase_if(traces, lacks_curve), name));
}

void decide_meanings(std::span<Trace* const> traces, const lambert::Table& table, const Context& context) {
  ColumnList columns;
  std::vector<radiometry::Curve> curves;
  for (const Trace* trace : traces) {
    if (columns.empty() || columns.back() != trace->column) columns.push_back(trace->column);
    curves.push_back(trace->curve);
  }
  const Meaning meaning =
      decide_meaning(names_of(table, columns), meaning_from_header(columns[0]->name), curves, context);
  for (Trace* trace : traces) trace->meaning = meaning;
}

// Columns whose headers say the same are judged together, unless their values show different meanings.
void interpret(std::vector<Trace>& traces, const lambert::Table& table, const Context& context) {
  std::map<const Column*, Meaning> named;
  std::map<Meaning, std::vector<Trace*>> by_header;
  for (Trace& trace : traces) {
    if (!named.contains(trace.column))
      named[trace.column] = meaning_from_header(trace.column->name).value_or("");
    by_header[named[trace.column]].push_back(&trace);
  }
  for (const auto& [header, alike] : by_header) {
    std::vector<radiometry::Curve> curves;
    for (const Trace* trace : alike) curves.push_back(trace->curve);
    const bool together = common_meaning(curves) || std::ranges::none_of(curves, [](const auto& curve) {
                            return meaning_from_values(curve).has_value();
                          });
    for (auto first = alike.begin(); first != alike.end();) {
      const auto last = std::find_if(first, alike.end(), [&](const Trace* trace) {
        return !together && trace->column != (*first)->column;
      });
      decide_meanings({first, last}, table, context);
      first = last;
    }
  }
}

// Columns for opposite azimuths that share their reading at the normal are the two halves of one plane.
bool are_halves(const std::vector<Trace>& traces) {
  std::map<std::string, double> at_normal;
  return std::ranges::all_of(traces, [&](const Trace& trace) {
    const double normal = trace.curve.y[0],
                 first = at_normal.try_emplace(trace.channel, normal).first->second;
    return trace.curve.x[0] >= 0 &&
           (trace.curve.x[0] > 0 || std::abs(normal - first) <= 1e-9 * std::abs(first));
  });
}

void fold_into_planes(Trace& trace) {
  for (Trace::Point& point : trace.points) {
    if (point.azimuth_deg < 180 || point.azimuth_deg >= 360) continue;
    point.azimuth_deg -= 180;
    point.angle_deg = 0 - point.angle_deg;
  }
}

}  // namespace

double Trace::signal(const Point& point) const {
  if (meaning == "response") return point.value;
  return as_f_b(meaning, point.value, point.angle_deg) * radiometry::cos_deg(point.angle_deg);
}

std::vector<Trace> traces_of(const lambert::Table& table, const Angles& angles, const Keys& keys,
                             const ColumnChoice& choice, const Context& context) {
  std::vector<Trace> traces;
  std::vector<std::size_t> empty;
  for (const ValueColumn& source : choice.values) {
    const std::vector<double> values = net_values(table, *source.column, choice, context);
    std::map<std::string, std::size_t> index;
    for (std::size_t row = 0; row < values.size(); ++row) {
      const std::string& key = keys.channels[row];
      const auto [at, fresh] = index.try_emplace(key, traces.size());
      if (fresh) {
        traces.push_back({source.column, std::string(lambert::trim(source.channel + " " + key)),
                          source.wavelength_nm > 0 ? source.wavelength_nm : keys.wavelengths_nm[row]});
      }
      const Trace::Point point{angles.incidence_deg[row], source.azimuth_deg.value_or(keys.azimuths_deg[row]),
                               values[row], lambert::kNaN, row};
      if (std::isfinite(point.angle_deg + point.azimuth_deg + point.value)) {
        traces[at->second].points.push_back(point);
      } else {
        empty.push_back(row);
      }
    }
  }
  for (Trace& trace : traces) trace.curve = curve_of_points(trace.points);
  drop_empty(traces, table, context);
  if (!empty.empty()) {
    context.output.warn(fmt::format("{} values have an empty cell and are left out, the first at {}",
                                    empty.size(), table.place(std::ranges::min(empty))));
  }
  interpret(traces, table, context);
  drop_empty(traces, table, context);
  for (Trace& trace : choice.uncertainty != nullptr ? std::span(traces) : std::span<Trace>())
    add_uncertainties(trace, table, choice, context);
  if (choice.values[0].azimuth_deg && are_halves(traces)) std::ranges::for_each(traces, fold_into_planes);
  return traces;
}
