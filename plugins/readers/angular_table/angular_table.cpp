#include <lambert/lambert.hpp>

#include "blocks.hpp"
#include "checks.hpp"
#include "pvsyst.hpp"
#include "radiometry/angular_input.hpp"
#include "reshape.hpp"
#include "sides.hpp"

using namespace radiometry;

namespace {

// f_b at 90 deg cannot be measured, but a table may state its limit. A value that leaps up from its neighbour
// is a placeholder, or the result of dividing by a cosine that is all but 0.
bool states_limit(const Trace& trace, const Trace::Point& grazing) {
  constexpr double kSteepestRise_per_deg = 0.01;
  const Trace::Point* nearest = nullptr;
  const auto distance_deg = [&](const Trace::Point& point) {
    return std::abs(point.angle_deg - grazing.angle_deg);
  };
  for (const Trace::Point& point : trace.points) {
    if (point.azimuth_deg != grazing.azimuth_deg || std::abs(point.angle_deg) >= 90) continue;
    if (nearest == nullptr || distance_deg(point) < distance_deg(*nearest)) nearest = &point;
  }
  if (nearest == nullptr || trace.meaning == "error_W_m2") return false;
  const double f_b = as_f_b(trace.meaning, grazing.value, grazing.angle_deg);
  return f_b >= 0 && f_b <= as_f_b(trace.meaning, nearest->value, nearest->angle_deg) +
                                kSteepestRise_per_deg * distance_deg(*nearest);
}

void write_traces(const lambert::Table& table, const std::vector<Trace>& traces, const Context& context) {
  AngularInput input;
  bool placeholders = false;
  for (const Trace& trace : traces) {
    for (const Trace::Point& point : trace.points) {
      input.begin(trace.channel, trace.wavelength_nm, point.azimuth_deg);
      if (trace.meaning == "response") {
        input.add_signal(point.angle_deg, point.value, point.u);
        continue;
      }
      if (trace.meaning == "correction" && point.value == 0 && std::abs(point.angle_deg) < 90)
        throw lambert::bad_input(table.place(point.row) + ": a correction factor cannot be 0");
      const double f_b = as_f_b(trace.meaning, point.value, point.angle_deg);
      if (std::abs(point.angle_deg) == 90 && states_limit(trace, point)) {
        input.add_grazing_f_b(point.angle_deg, f_b, point.u);
      } else {
        input.add_f_b(point.angle_deg, f_b, point.u);
        placeholders = placeholders || std::abs(point.angle_deg) >= 90;
      }
    }
  }
  if (placeholders) context.output.method("Values at or past 90° that are no limit of f_b are left out.");
  input.write(context.output);
}

void read_angular(lambert::Table found, std::string_view text, const Context& context) {
  check_caption_for_dark(found, context);
  lambert::Table table = reshaped(std::move(found), context);
  refuse_tagged_rows(table);
  add_block_titles(table, text, context);
  ColumnList candidates = numeric_columns(table, context);
  Keys keys = take_keys(table, candidates, context);
  const ColumnList sides = take_sides(table, candidates);
  if (candidates.size() < 2) {
    for (const lambert::Column& column : table.columns) {
      if (meaning_from_header(column.name)) table.numbers(column);  // names the cell at fault
    }
    throw lambert::bad_input(table.name +
                             ": an angular response needs a column of angles and one of values; it has " +
                             list_of_columns(table));
  }
  Angles angles = take_angles(table, candidates, context);
  apply_sides(table, sides, angles, keys, context);
  const ColumnChoice choice = choose_columns(table, candidates, angles, context);
  if (context.settings.has("offset"))
    context.output.method(fmt::format("An offset of {} is subtracted.", context.settings.number("offset")));
  const std::vector<Trace> traces = traces_of(table, angles, keys, choice, context);
  check_for_hidden_key(table, keys, choice, traces, context);
  check_repeats(table, traces, context);
  check_against_unused(table, angles, choice, traces, context);
  write_traces(table, traces, context);
}

class AngularTable final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A table of angles and values, as text or .xlsx, or the profile in a PVsyst module file");
    d.version("0.2.0");
    d.text("angle",
           "Column of angles, by header or number; by default the one named like an angle, or the first")
        .optional();
    d.text("value", "Columns of values; several become channels").list().optional();
    d.choice("quantity", {"response", "f_b", "f_b_pct", "error_pct", "error", "error_W_m2", "correction"},
             "What the values are; by default from the header, or from values that leave no doubt")
        .optional();
    d.text("dark", "Column to subtract from the values, or none").optional();
    d.number("offset", "The reading in the dark, to subtract from the values; in their unit").optional();
    d.text("monitor", "Column of a lamp monitor to divide them by, or none").optional();
    d.text("uncertainty", "Column of the values' standard uncertainties, or none; by default u_f_b")
        .optional();
    d.text("azimuth", "Column of azimuths, in degrees or as points of the compass").optional();
    d.text("group", "Columns whose cells tell which channel a row belongs to").list().optional();
    d.choice("angle_unit", {"deg", "rad", "mrad", "gon", "arcmin"}, "Unit of the angles").optional();
    d.choice("angle_from", {"normal", "horizon"}, "Whether they are angles of incidence or elevations")
        .optional();
    d.choice("angles_run", {"down", "across"}, "Whether they run down a column or along the header")
        .optional();
    d.choice("first_row", {"header", "data"}, "What a first row of numbers is").optional();
  }
  // The last resort for any text.
  static int recognise(std::string_view start) {
    if (is_pvsyst(start)) return 100;
    return !lambert::trim(start).empty() && start.find('\0') == std::string_view::npos ? 10 : 0;
  }

  explicit AngularTable(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const Context context{path, settings_, output};
    const std::string text = settings_.host().read_text(path);
    read_angular(is_pvsyst(text) ? pvsyst_table(text, context) : settings_.host().read_table(path),
                 is_pvsyst(text) ? "" : std::string_view(text), context);
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("angular_table", AngularTable)
