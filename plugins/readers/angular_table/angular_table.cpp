#include <fmt/format.h>

#include <map>

#include <lambert/lambert.hpp>

#include "meaning.hpp"
#include "radiometry/angular_input.hpp"

using namespace radiometry;
using lambert::Column;

namespace {

bool is_angle(const Column& c) {
  return !mentions(c.name, {"azimuth", "polarizer"}) &&
         mentions(c.name, {"angle", "zenith", "theta", "sza", "incidence", "aoi", "elevation", "deg",
                           "degrees", "rad", "winkel"});
}

// The azimuth that a header such as "North" names.
std::optional<double> compass_deg(const Column& c) {
  const std::map<std::string, double> points{{"north", 0}, {"east", 90}, {"south", 180}, {"west", 270}};
  for (const auto& [word, azimuth_deg] : points) {
    if (mentions(c.name, {word})) return azimuth_deg;
  }
  return std::nullopt;
}

// The wavelength that a header such as "550 nm" names.
double wavelength_in(const Column& c) {
  const std::string header = lambert::lower(c.name);
  const std::string_view before = lambert::trim(std::string_view(header).substr(0, header.rfind("nm")));
  if (!lambert::contains(header, "nm")) return lambert::kNaN;
  return lambert::to_number(before.substr(before.find_last_not_of("0123456789.") + 1))
      .value_or(lambert::kNaN);
}

bool is_row_number(const Column& c) {
  for (std::size_t row = 1; row < c.numbers.size(); ++row) {
    if (c.numbers[row] != c.numbers[row - 1] + 1) return false;
  }
  return c.name.empty() || mentions(c.name, {"index", "row", "point", "no", "unnamed"});
}

class Reading {
 public:
  Reading(const lambert::Table& table, const lambert::Settings& settings, const lambert::Output& output)
      : table_(table),
        settings_(settings),
        output_(output),
        azimuth_(find_column(table, {"azimuth"})),
        channel_(find_column(table, {"channel"})) {
    refuse_tagged_rows();
    choose_columns();
    read_angles();
  }

  void write() const {
    AngularInput input;
    for (const Column* column : values_) add(*column, input);
    input.write(output_);
  }

 private:
  lambert::Error doubt(const std::string& what, const std::string& setting) const {
    return lambert::bad_input(
        fmt::format("{}: {}. Settle it with --set input.{}", table_.name, what, setting));
  }
  std::string name_of(const Column& c) const {
    const auto at = std::ranges::find_if(table_.columns, [&](const Column& other) { return &other == &c; });
    return c.name.empty() ? fmt::format("column {}", at - table_.columns.begin() + 1) : "'" + c.name + "'";
  }

  void refuse_tagged_rows() const {
    for (const Column& c : table_.columns) {
      for (std::size_t row = 0; row < c.texts.size(); ++row) {
        if (lambert::lower(c.texts[row]) != "dark" && (c.name != "tag" || c.texts[row] != "reference"))
          continue;
        throw lambert::bad_input(
            fmt::format("{}: this row is a {} reading, and a plain table holds only the response. If these "
                        "are a run's readings, analyse its folder",
                        table_.place(row), c.texts[row]));
      }
    }
  }

  // The column that `key` names, which is then no candidate for the values. Whether one that looks like it
  // has already been applied cannot be told.
  const Column* take_auxiliary(const char* key, std::initializer_list<std::string_view> words,
                               std::vector<const Column*>& rest) const {
    const Column* named = settings_.has(key) && settings_.text(key) != "none"
                              ? &named_column(table_, settings_.text(key))
                              : nullptr;
    const auto is_like = [&](const Column* c) {
      return c == named ||
             (mentions(c->name, words) && !mentions(c->name, {"corrected", "subtracted", "minus"}));
    };
    const auto like = std::ranges::find_if(rest, is_like);
    if (like == rest.end() || rest.size() < 2) return named;
    if (!settings_.has(key) && !settings_.has("value"))
      throw doubt(
          fmt::format("{} looks like a {}, which may or may not have been applied", name_of(**like), key),
          fmt::format("{}=COLUMN (or none)", key));
    std::erase_if(rest, is_like);
    return named;
  }

  void choose_columns() {
    std::vector<const Column*> rest;
    for (const Column& c : table_.columns) {
      const bool numeric = std::ranges::any_of(c.numbers, [](double v) { return !std::isnan(v); });
      // Angles that cannot be read are refused here, lest another column be taken for them.
      if (!numeric && !settings_.has("angle") && mentions(c.name, {"angle", "zenith"}) && is_angle(c))
        table_.numbers(c);
      if (numeric && &c != azimuth_ && &c != channel_ &&
          !(table_.columns.size() > 2 && !table_.columns[1].name.empty() && is_row_number(c)))
        rest.push_back(&c);
    }
    for (const Column& c : table_.columns) {
      if (rest.size() < 2 && meaning_from_header(c.name)) table_.numbers(c);  // names the cell at fault
    }
    if (rest.size() < 2)
      throw lambert::bad_input(table_.name +
                               ": an angular response needs a column of angles and one of values; it has " +
                               list_of_columns(table_));
    std::vector<const Column*> angles;
    std::ranges::copy_if(rest, std::back_inserter(angles),
                         [](const Column* c) { return is_angle(*c) && !meaning_from_header(c->name); });
    if (angles.size() > 1 && !settings_.has("angle"))
      throw doubt(fmt::format("both {} and {} could be the angle", name_of(*angles[0]), name_of(*angles[1])),
                  "angle=COLUMN");
    angle_ = settings_.has("angle") ? &named_column(table_, settings_.text("angle"))
                                    : (angles.empty() ? rest[0] : angles[0]);
    std::erase(rest, angle_);
    if (!std::ranges::all_of(rest, is_aside, &Column::name))
      std::erase_if(rest, [](const Column* c) { return is_aside(c->name); });
    dark_ = take_auxiliary("dark", {"dark", "background"}, rest);
    monitor_ = take_auxiliary("monitor", {"monitor", "reference", "ref"}, rest);

    for (const lambert::Settings& name : settings_.items("value"))
      values_.push_back(&named_column(table_, name.text()));
    if (values_.empty())
      std::ranges::copy_if(rest, std::back_inserter(values_), [](const Column* c) {
        return compass_deg(*c).has_value() || wavelength_in(*c) > 0;
      });
    for (const char* best : {"response", "f_b", "error"}) {
      if (values_.empty())
        std::ranges::copy_if(rest, std::back_inserter(values_), [&](const Column* c) {
          return meaning_from_header(c->name).value_or("").starts_with(best);
        });
    }
    if (values_.empty() && rest.size() > 1) {
      throw doubt(
          fmt::format(
              "it is not clear which of its columns holds the values, with the angles in {}; it has {}{}",
              name_of(*angle_), list_of_columns(table_),
              table_.rows() < rest.size() ? " (if the angles run along a row, transpose the table)" : ""),
          "value=COLUMN (or a list of them)");
    }
    if (values_.empty()) values_ = rest;
    for (const Column* c : rest) {
      if (std::ranges::find(values_, c) == values_.end())
        output_.method(name_of(*c) + " is not used; input.value chooses the columns.");
    }
    if (dark_ != nullptr) output_.method(name_of(*dark_) + " is subtracted.");
    if (monitor_ != nullptr) output_.method("The values are divided by " + name_of(*monitor_) + ".");
  }

  void read_angles() {
    angles_deg_ = table_.numbers(*angle_);
    double largest = 0;
    for (const double angle : angles_deg_) largest = std::fmax(largest, std::abs(angle));
    const bool says_radians = mentions(angle_->name, {"rad", "radians"}),
               says_unit = says_radians || mentions(angle_->name, {"deg", "degree", "degrees"});
    if (!settings_.has("angle_unit") && !says_unit && largest < 3.2)
      throw doubt(fmt::format("the angles reach only {:.3g}, so they may be radians", largest),
                  "angle_unit=rad (or deg)");
    const bool radians = settings_.has("angle_unit") ? settings_.text("angle_unit") == "rad" : says_radians;
    const bool elevation = settings_.has("angle_from") ? settings_.text("angle_from") == "horizon"
                                                       : mentions(angle_->name, {"elevation"});
    for (std::size_t row = 0; row < angles_deg_.size(); ++row) {
      double& angle = angles_deg_[row];
      if (radians) angle = std::round(angle / kRadiansPerDegree * 1e9) / 1e9;
      if (elevation) angle = 90 - angle;
      if (std::abs(angle) > 180)
        throw lambert::bad_input(
            fmt::format("{}: {} is not an angle of incidence in degrees; those of the other side are "
                        "negative, as -85 for 275",
                        table_.place(row), angle));
    }
    output_.method(fmt::format("The angle is {}, in {}, from the {}.", name_of(*angle_),
                               radians ? "radians" : "degrees", elevation ? "horizon" : "normal"));
  }

  Meaning meaning_of(const Column& column, const std::vector<double>& values,
                     const std::vector<std::size_t>& rows) const {
    lambert::Table pair{table_.name, "", {{"", angles_deg_, {}}, {"", values, {}}}, table_.lines};
    const Curve curve = curve_of(pair, pair.columns[0], pair.columns[1], rows);
    const std::optional<Meaning> named = meaning_from_header(column.name), seen = meaning_from_values(curve);
    const Meaning stated = settings_.has("quantity") ? settings_.text("quantity") : named.value_or("");

    Curve mirrored = curve;  // the same values, if their angles were elevations
    for (double& x : mirrored.x) x = 90 - x;
    std::ranges::reverse(mirrored.x), std::ranges::reverse(mirrored.y);
    if (!settings_.has("angle_from") && !seen && !stated.starts_with("error") &&
        (!stated.empty() || mirrored.y.front() > 0) && meaning_from_values(mirrored)) {
      throw doubt("the values peak near 90 deg, so the angles may be elevations",
                  "angle_from=horizon (or normal)");
    }
    if (settings_.has("quantity")) return said(column, stated, "as set");
    if (named == "correction")
      throw doubt(name_of(column) + " could multiply a reading or divide it", "quantity=correction (or f_b)");
    if (named == "error_W_m2" && seen.value_or("error").starts_with("error"))
      return said(column, *named, "as its header says");
    if (named == "error" && seen != "error_pct")
      throw doubt(name_of(column) + " could be an error in per cent or as a fraction",
                  "quantity=error_pct (or error)");
    if (named && seen && named->substr(0, 3) != seen->substr(0, 3)) {
      throw doubt(fmt::format("the header calls {} {}, but its values look like {}", name_of(column),
                              meaning_in_words(*named), meaning_in_words(*seen)),
                  "quantity=" + *seen + " (or " + *named + ")");
    }
    if (named) return said(column, seen.value_or(*named), "as its header says");
    if (!seen)
      throw doubt("neither its header nor its values show what " + name_of(column) + " holds",
                  "quantity=response (or f_b, f_b_pct, error_pct, error, error_W_m2, correction)");
    output_.warn(
        fmt::format("the file does not say what {} holds; from its values it is assumed to be {} "
                    "(input.quantity overrides this)",
                    name_of(column), meaning_in_words(*seen)));
    return said(column, *seen, "as inferred from its values");
  }

  Meaning said(const Column& column, const Meaning& meaning, const char* why) const {
    output_.method(
        fmt::format("The values of {} are {}, {}.", name_of(column), meaning_in_words(meaning), why));
    return meaning;
  }

  void add(const Column& column, AngularInput& input) const {
    std::vector<double> values = table_.numbers(column);
    if (dark_ != nullptr)
      std::ranges::transform(values, table_.numbers(*dark_), values.begin(), std::minus());
    if (monitor_ != nullptr)
      std::ranges::transform(values, table_.numbers(*monitor_), values.begin(), std::divides());
    const std::vector<double> azimuths =
        azimuth_ != nullptr ? table_.numbers(*azimuth_) : std::vector(values.size(), 0.0);
    std::vector<std::size_t> rows, empty;
    for (std::size_t row = 0; row < values.size(); ++row)
      (std::isfinite(values[row] + angles_deg_[row] + azimuths[row]) ? rows : empty).push_back(row);
    if (rows.size() < 2)
      throw lambert::bad_input(fmt::format("{}: {} has fewer than two values", table_.name, name_of(column)));
    if (!empty.empty())
      output_.warn(fmt::format("{} rows have an empty cell and are left out, the first at {}", empty.size(),
                               table_.place(empty[0])));

    const Meaning meaning = meaning_of(column, values, rows);
    const std::optional<double> compass = compass_deg(column);
    const bool opposite = compass >= 180;
    const double own_nm = wavelength_in(column);
    const Column *wavelength = find_column(table_, {"wavelength"}), *u_f_b = table_.find("u_f_b");
    const std::vector<double> none(values.size(), lambert::kNaN);
    const std::vector<double>&wavelengths = wavelength != nullptr ? table_.numbers(*wavelength) : none,
          &u = u_f_b != nullptr ? table_.numbers(*u_f_b) : none;
    for (const std::size_t row : rows) {
      std::string channel = values_.size() > 1 && !compass ? column.name : "";
      if (channel_ != nullptr)
        channel += channel_->texts.empty() ? lambert::to_text(channel_->numbers[row]) : channel_->texts[row];
      if (channel_ == nullptr && wavelength != nullptr) channel += lambert::to_text(wavelengths[row]);
      input.begin(channel, wavelength != nullptr ? wavelengths[row] : own_nm,
                  compass ? std::fmod(*compass, 180) : azimuths[row]);
      const double angle_deg = opposite ? 0 - angles_deg_[row] : angles_deg_[row];
      if (meaning == "response") {
        input.add_signal(angle_deg, values[row], u[row] * cos_deg(angle_deg));
      } else {
        if (meaning == "correction" && values[row] == 0 && std::abs(angle_deg) < 90)
          throw lambert::bad_input(table_.place(row) + ": a correction factor cannot be 0");
        input.add_f_b(angle_deg, as_f_b(meaning, values[row], angle_deg), u[row]);
      }
    }
  }

  const lambert::Table& table_;
  const lambert::Settings& settings_;
  const lambert::Output& output_;
  const Column *azimuth_, *channel_, *angle_ = nullptr, *dark_ = nullptr, *monitor_ = nullptr;
  std::vector<const Column*> values_;
  std::vector<double> angles_deg_;
};

class AngularTable final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A plain table of angles and values, as text or .xlsx");
    d.text("angle",
           "Column of angles, by header or number; by default the one named like an angle, or the first")
        .optional();
    d.text("value", "Columns of values; several become channels").list().optional();
    d.choice("quantity", {"response", "f_b", "f_b_pct", "error_pct", "error", "error_W_m2", "correction"},
             "What the values are; by default from the header, or from values that leave no doubt")
        .optional();
    d.text("dark", "Column to subtract from the values, or none").optional();
    d.text("monitor", "Column of a lamp monitor to divide them by, or none").optional();
    d.choice("angle_unit", {"deg", "rad"}, "Unit of the angles").optional();
    d.choice("angle_from", {"normal", "horizon"}, "Whether they are angles of incidence or elevations")
        .optional();
  }
  // The last resort for any text.
  static int recognise(std::string_view start) {
    return !lambert::trim(start).empty() && start.find('\0') == std::string_view::npos ? 10 : 0;
  }

  explicit AngularTable(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const lambert::Table table = settings_.host().read_table(path);
    Reading(table, settings_, output).write();
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("angular_table", AngularTable)
