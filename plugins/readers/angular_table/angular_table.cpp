#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "column_choice.hpp"
#include "meaning.hpp"
#include "radiometry/angular_input.hpp"

using namespace radiometry;
using lambert::Column;

namespace {

class Reading : ColumnChoice {
 public:
  Reading(const lambert::Table& table, const lambert::Settings& settings, const lambert::Output& output)
      : ColumnChoice(table, settings, output) {
    read_angles();
  }

  void write() const {
    AngularInput input;
    for (const Column* column : values_) add(*column, input);
    input.write(output_);
  }

 private:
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
        const double f_b = as_f_b(meaning, values[row], angle_deg);
        input.add_f_b(angle_deg, f_b, u[row]);
        // Anything larger is a placeholder, or the result of dividing by a cosine that is all but 0.
        if (std::abs(angle_deg) == 90 && meaning != "error_W_m2" && f_b >= 0 && f_b <= 1.5)
          input.add_grazing_f_b(angle_deg, f_b, u[row]);
      }
    }
  }

  std::vector<double> angles_deg_;
};

class AngularTable final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A plain table of angles and values, as text or .xlsx");
    d.version("0.2.0");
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
