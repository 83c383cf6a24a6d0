#include "column_choice.hpp"

#include <fmt/format.h>

#include <map>

#include "meaning.hpp"

using namespace radiometry;
using lambert::Column;

namespace {

bool is_angle(const Column& c) {
  return !mentions(c.name, {"azimuth", "polarizer"}) &&
         mentions(c.name, {"angle", "zenith", "theta", "sza", "incidence", "aoi", "elevation", "deg",
                           "degrees", "rad", "winkel"});
}

bool is_row_number(const Column& c) {
  for (std::size_t row = 1; row < c.numbers.size(); ++row) {
    if (c.numbers[row] != c.numbers[row - 1] + 1) return false;
  }
  return c.name.empty() || mentions(c.name, {"index", "row", "point", "no", "unnamed"});
}

}  // namespace

std::optional<double> compass_deg(const Column& c) {
  const std::map<std::string, double> points{{"north", 0}, {"east", 90}, {"south", 180}, {"west", 270}};
  for (const auto& [word, azimuth_deg] : points) {
    if (mentions(c.name, {word})) return azimuth_deg;
  }
  return std::nullopt;
}

double wavelength_in(const Column& c) {
  const std::string header = lambert::lower(c.name);
  const std::string_view before = lambert::trim(std::string_view(header).substr(0, header.rfind("nm")));
  if (!lambert::contains(header, "nm")) return lambert::kNaN;
  return lambert::to_number(before.substr(before.find_last_not_of("0123456789.") + 1))
      .value_or(lambert::kNaN);
}

ColumnChoice::ColumnChoice(const lambert::Table& table, const lambert::Settings& settings,
                           const lambert::Output& output)
    : table_(table),
      settings_(settings),
      output_(output),
      azimuth_(find_column(table, {"azimuth"})),
      channel_(find_column(table, {"channel"})) {
  refuse_tagged_rows();
  choose_columns();
}

lambert::Error ColumnChoice::doubt(const std::string& what, const std::string& setting) const {
  return lambert::bad_input(fmt::format("{}: {}. Settle it with --set input.{}", table_.name, what, setting));
}

std::string ColumnChoice::name_of(const Column& c) const {
  const auto at = std::ranges::find_if(table_.columns, [&](const Column& other) { return &other == &c; });
  return c.name.empty() ? fmt::format("column {}", at - table_.columns.begin() + 1) : "'" + c.name + "'";
}

void ColumnChoice::refuse_tagged_rows() const {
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
const Column* ColumnChoice::take_auxiliary(const char* key, std::initializer_list<std::string_view> words,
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

void ColumnChoice::choose_columns() {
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
