#include "column_choice.hpp"

#include <map>
#include <set>

#include "meaning.hpp"
#include "radiometry/maths.hpp"

using namespace radiometry;
using lambert::Column;
using lambert::Table;

namespace {

bool is_row_number(const Column& c) {
  for (std::size_t row = 1; row < c.numbers.size(); ++row) {
    if (c.numbers[row] != c.numbers[row - 1] + 1) return false;
  }
  return c.name.empty() || mentions(c.name, {"index", "row", "point", "no", "unnamed", "step", "id"});
}

// Erases those that fit, unless none would be left.
template <class Fits>
ColumnList set_apart(ColumnList& columns, Fits fits) {
  ColumnList apart;
  std::ranges::copy_if(columns, std::back_inserter(apart), fits);
  if (apart.size() == columns.size()) return {};
  std::erase_if(columns, fits);
  return apart;
}

// In the order of preference, for a table that gives the same measurement in several forms.
enum class Form { processed, mean, response, raw, f_b, error, unnamed_processed, unnamed_mean, unnamed };

Form form_of(const Column& column) {
  const Meaning meaning = meaning_from_header(column.name).value_or("");
  const bool mean = mentions(column.name, {"mean", "average", "averaged", "avg"});
  if (meaning.starts_with("f_b")) return Form::f_b;
  if (meaning.starts_with("error")) return Form::error;
  const bool named = meaning == "response";
  if (names_processed(column.name)) return named ? Form::processed : Form::unnamed_processed;
  if (mean) return named ? Form::mean : Form::unnamed_mean;
  if (!named) return Form::unnamed;
  return mentions(column.name, {"raw", "uncorrected"}) ? Form::raw : Form::response;
}

// Whether the file's author has dealt with any dark and monitor.
bool is_finished(Form form) {
  return form == Form::processed || form == Form::f_b || form == Form::error ||
         form == Form::unnamed_processed;
}

// Headers that are bare numbers are wavelengths, or azimuths, if all of them fit that.
void label_by_numbers(std::vector<ValueColumn>& values, const Column& angle, const Context& context) {
  std::vector<std::pair<ValueColumn*, double>> numbered;
  bool degrees = names_azimuth(angle.name), eighths = true, zero = false;
  std::size_t wavelengths = 0;
  for (ValueColumn& value : values) {
    const auto found = number_in(value.column->name);
    const std::string words = found ? words_of(found->rest) : "?";
    if (!lambert::trim(words).empty() && words != " deg " && words != " pct ") continue;
    numbered.emplace_back(&value, found->number);
    degrees = degrees || words == " deg ";
    eighths = eighths && std::fmod(found->number, 45) == 0;
    zero = zero || found->number == 0;
    wavelengths += could_be_wavelength(found->number) ? 1 : 0;
  }
  const bool within_turn =
      std::ranges::all_of(numbered, [](auto item) { return std::abs(item.second) <= 360; });
  if (numbered.size() > 1 && zero && within_turn && (degrees || eighths)) {
    for (const auto& [value, number] : numbered)
      std::tie(value->azimuth_deg, value->channel) = std::pair(number, "");
    context.output.method("The numbers in the header are read as azimuths in degrees.");
  } else if (wavelengths > 0 && 4 * wavelengths >= 3 * numbered.size() && !degrees) {
    for (const auto& [value, number] : numbered) {
      if (could_be_wavelength(number)) value->wavelength_nm = number;
    }
    context.output.method("The numbers in the header are read as wavelengths in nm.");
  }
}

std::vector<ValueColumn> labelled(const ColumnList& columns, const Column& angle, const Context& context) {
  const auto letters = std::ranges::count_if(
      columns, [](const Column* c) { return c->name.size() == 1 && compass_point_deg(c->name); });
  std::vector<ValueColumn> values;
  for (const Column* column : columns) {
    ValueColumn& value = values.emplace_back(ValueColumn{column, column->name, wavelength_in(column->name)});
    if (const auto found = azimuth_in(column->name)) {
      value.azimuth_deg = found->number;
      value.channel = lambert::trim(found->rest);
    } else if (letters == 4 && compass_point_deg(column->name)) {
      value.azimuth_deg = compass_point_deg(column->name);
      value.channel.clear();
    }
  }
  label_by_numbers(values, angle, context);
  return values;
}

// Columns that differ only in azimuth are one channel. Any others are kept apart.
void name_channels(std::vector<ValueColumn>& values, const Table& table) {
  std::map<std::string, std::string> spellings;
  for (ValueColumn& value : values) {
    if (value.azimuth_deg)
      value.channel = spellings.try_emplace(words_of(value.channel), value.channel).first->second;
  }
  if (std::ranges::all_of(values, [&](const ValueColumn& v) { return v.channel == values[0].channel; })) {
    const bool planes =
        std::ranges::all_of(values, [](const ValueColumn& v) { return v.azimuth_deg.has_value(); });
    for (ValueColumn& value : values) value.channel = planes || values.size() == 1 ? "" : value.channel;
  }
  const auto place = [](const ValueColumn& v) { return std::pair(v.channel, v.azimuth_deg.value_or(0)); };
  std::map<std::pair<std::string, double>, int> counts;
  for (const ValueColumn& value : values) ++counts[place(value)];
  for (ValueColumn& value : values) {
    if (counts[place(value)] > 1)
      value.channel =
          lambert::trim(fmt::format("{} column {}", value.channel, number_of(table, *value.column)));
  }
}

class Chooser {
 public:
  Chooser(const Table& table, const Angles& angles, const Context& context)
      : table_(table), angles_(angles), context_(context) {}

  ColumnChoice choose(ColumnList rest) {
    const lambert::Settings& settings = context_.settings;
    ColumnChoice choice{
        .dark = auxiliary("dark"), .monitor = auxiliary("monitor"), .uncertainty = uncertainty()};
    std::erase_if(rest, [&](const Column* c) {
      return c == choice.dark || c == choice.monitor || c == choice.uncertainty;
    });
    set_apart(rest, [](const Column* c) { return is_aside(c->name); });
    set_apart(rest, [&](const Column* c) { return is_ideal_cosine(*c); });
    const ColumnList darks = set_apart(rest, [](const Column* c) { return names_dark(c->name); });
    const ColumnList monitors = set_apart(rest, [](const Column* c) { return names_monitor(c->name); });
    const Column* open_dark =
        darks.empty() || settings.has("dark") || settings.has("offset") ? nullptr : darks[0];
    const Column* open_monitor = monitors.empty() || settings.has("monitor") ? nullptr : monitors[0];
    user_corrects_ = choice.dark != nullptr || choice.monitor != nullptr || settings.has("offset");
    needs_correcting_ = open_dark != nullptr || open_monitor != nullptr;

    ColumnList listed;
    for (const lambert::Settings& name : settings.items("value"))
      listed.push_back(&named_column(table_, name.text()));
    choice.values = listed.empty() ? best_of(rest) : labelled(listed, *angles_.column, context_);
    if (listed.empty()) require_settled(choice.values, open_dark, open_monitor);
    name_channels(choice.values, table_);

    std::set<const Column*> used;
    for (const ValueColumn& value : choice.values) used.insert(value.column);
    std::ranges::copy_if(rest, std::back_inserter(choice.unused), [&](auto* c) { return !used.contains(c); });
    return choice;
  }

 private:
  const Column* auxiliary(const char* key) const {
    const lambert::Settings& settings = context_.settings;
    return settings.has(key) && settings.text(key) != "none" ? &named_column(table_, settings.text(key))
                                                             : nullptr;
  }

  // Of any other than u_f_b, nothing says what it is of, or whether it is expanded.
  const Column* uncertainty() const {
    if (context_.settings.has("uncertainty")) return auxiliary("uncertainty");
    const Column* other = nullptr;
    for (const Column& column : table_.columns) {
      if (!names_uncertainty(column.name) || !has_numbers(column) || &column == angles_.column) continue;
      if (is_of_f_b(column.name) && (column.name.starts_with('u') || coverage_factor_in(column.name)))
        return &column;
      if (other == nullptr) other = &column;
    }
    if (other != nullptr) {
      context_.output.warn(
          name_of(table_, *other) +
          " is not used; if it holds the values' standard uncertainties, name it as input.uncertainty");
    }
    return nullptr;
  }

  // Empty if the column has fewer than two points.
  Curve curve(const Column& column) const { return mean_curve(angles_.incidence_deg, column.numbers); }

  bool is_ideal_cosine(const Column& column) const {
    const std::string& name = column.name;
    if (meaning_from_header(name) || number_in(name) || azimuth_in(name) || compass_point_deg(name))
      return false;
    return std::ranges::equal(column.numbers, angles_.incidence_deg, [](double value, double angle_deg) {
      return !(std::abs(value - cos_deg(angle_deg)) > 6e-4);
    });
  }

  std::vector<ValueColumn> best_of(const ColumnList& columns) const {
    if (columns.empty()) throw lambert::bad_input(table_.name + ": no column is left for the values");
    std::vector<ValueColumn> all = labelled(columns, *angles_.column, context_);
    const auto has_label = [](const ValueColumn& v) { return v.azimuth_deg || v.wavelength_nm > 0; };
    if (std::ranges::any_of(all, has_label))
      std::erase_if(all, [&](const ValueColumn& v) { return !has_label(v); });

    const auto place = [](const ValueColumn& v) {
      return std::pair(v.wavelength_nm > 0 ? v.wavelength_nm : 0, v.azimuth_deg.value_or(0));
    };
    std::map<std::pair<double, double>, std::map<Form, const Column*>> forms;
    for (const ValueColumn& value : all) forms[place(value)].emplace(form_of(*value.column), value.column);
    std::map<std::pair<double, double>, Form> best;
    for (const auto& [where, there] : forms) best[where] = best_form(there);
    std::erase_if(all, [&](const ValueColumn& v) { return form_of(*v.column) != best[place(v)]; });

    if (all.size() > 1 && !has_label(all[0]) && form_of(*all[0].column) == Form::unnamed) require_alike(all);
    return all;
  }

  // Each form comes with a column that has it.
  Form best_form(const std::map<Form, const Column*>& forms) const {
    const auto& [first, column] = *forms.begin();
    const auto find = [&](bool finished) {
      const auto found =
          std::ranges::find_if(forms, [&](const auto& form) { return is_finished(form.first) == finished; });
      return found != forms.end() ? found->first : forms.begin()->first;
    };
    if (forms.size() == 1) return first;
    if (user_corrects_) return find(false);
    const Curve values = curve(*column);
    return needs_correcting_ || (!values.x.empty() && level_at_grazing(values)) ? find(true) : first;
  }

  // Columns that nothing names are channels only if the values of each show the same meaning.
  void require_alike(const std::vector<ValueColumn>& values) const {
    std::vector<Curve> curves;
    for (const ValueColumn& value : values) {
      if (Curve found = curve(*value.column); !found.x.empty()) curves.push_back(std::move(found));
    }
    const auto common = common_meaning(curves);
    const auto fits = [&](const Curve& c) { return meaning_from_values(c) == common; };
    constexpr std::size_t kSpectrum = 20;  // of so many columns, some may be noise
    if (common && (curves.size() >= kSpectrum || std::ranges::all_of(curves, fits))) return;
    throw context_.doubt(
        fmt::format("it is not clear which of its columns holds the values, with the angles in {}; it has {}",
                    name_of(table_, *angles_.column), list_of_columns(table_)),
        "value=COLUMN (or a list of them)");
  }

  // Whether a dark or a monitor has already been applied to plain readings cannot be told.
  void require_settled(const std::vector<ValueColumn>& values, const Column* dark,
                       const Column* monitor) const {
    if (std::ranges::all_of(values, [](const ValueColumn& v) { return is_finished(form_of(*v.column)); }))
      return;
    for (const auto& [column, key] : {std::pair(dark, "dark"), {monitor, "monitor"}}) {
      if (column == nullptr) continue;
      throw context_.doubt(fmt::format("{} looks like a {}, which may or may not have been applied",
                                       name_of(table_, *column), key),
                           fmt::format("{}=COLUMN (or none)", key));
    }
  }

  const Table& table_;
  const Angles& angles_;
  const Context& context_;
  bool user_corrects_ = false, needs_correcting_ = false;
};

}  // namespace

ColumnList numeric_columns(const Table& table, const Context& context) {
  const bool has_header = table.columns.size() > 2 && !table.columns[1].name.empty();
  const bool names_its_angle = std::ranges::any_of(
      table.columns, [](const Column& c) { return names_angle(c.name) && has_numbers(c); });
  ColumnList columns;
  for (const Column& c : table.columns) {
    // Angles that cannot be read are refused here, lest another column be taken for them.
    if (!has_numbers(c) && !context.settings.has("angle") && mentions(c.name, {"angle", "zenith"}) &&
        names_angle(c.name)) {
      table.numbers(c);
      if (!names_its_angle) throw context.doubt(name_of(table, c) + " is empty", "angle=COLUMN");
    }
    // Under an empty corner, 0, 1, 2 ... 90 are the angles unless another column is.
    const bool counts_rows = has_header && is_row_number(c) &&
                             (names_its_angle || !c.name.empty() || !number_in(table.columns[1].name));
    if (has_numbers(c) && !counts_rows) columns.push_back(&c);
  }
  return columns;
}

ColumnChoice choose_columns(const Table& table, ColumnList candidates, const Angles& angles,
                            const Context& context) {
  ColumnChoice choice = Chooser(table, angles, context).choose(std::move(candidates));
  if (!choice.unused.empty()) {
    context.output.method(
        fmt::format("Not used: {}. A normalised response is preferred, then a mean, a signal, f_b and an "
                    "error; input.value "
                    "chooses other columns.",
                    names_of(table, choice.unused)));
  }
  if (choice.dark != nullptr) context.output.method(name_of(table, *choice.dark) + " is subtracted.");
  if (choice.monitor != nullptr)
    context.output.method("The values are divided by " + name_of(table, *choice.monitor) + ".");
  if (choice.uncertainty != nullptr)
    context.output.method(name_of(table, *choice.uncertainty) + " gives the uncertainties.");
  return choice;
}
