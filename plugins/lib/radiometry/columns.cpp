#include "radiometry/columns.hpp"

#include <fmt/format.h>

#include <map>

namespace radiometry {

std::string words_of(std::string_view header) {
  std::string spaced;
  for (std::size_t i = 0; i < header.size(); ++i) {  // "zenithAngle" is two words; "mV" is one
    const auto small = [&](std::size_t at) { return header[at] >= 'a' && header[at] <= 'z'; };
    if (i >= 3 && header[i] >= 'A' && header[i] <= 'Z' && small(i - 1) && small(i - 2)) spaced += ' ';
    spaced += header[i];
  }
  std::string text = lambert::lower(spaced);
  for (const auto& [sign, word] : {std::pair("°", " deg "),
                                   {"º", " deg "},
                                   {"%", " pct "},
                                   {"θ", " theta "},
                                   {"λ", " lambda "},
                                   {"/cos", " over cos"}}) {
    text = lambert::replace_all(std::move(text), sign, word);
  }
  std::ranges::replace_if(
      text, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); }, ' ');
  return fmt::format(" {} ", fmt::join(lambert::split_words(text), " "));
}

bool mentions(std::string_view header, std::initializer_list<std::string_view> phrases) {
  const std::string words = words_of(header);
  return std::ranges::any_of(phrases, [&](std::string_view phrase) {
    return lambert::contains(words, fmt::format(" {} ", phrase));
  });
}

const lambert::Column* find_column(const lambert::Table& table,
                                   std::initializer_list<std::string_view> phrases) {
  const auto found = std::ranges::find_if(
      table.columns, [&](const lambert::Column& c) { return mentions(c.name, phrases); });
  return found == table.columns.end() ? nullptr : &*found;
}

std::string list_of_columns(const lambert::Table& table) {
  std::vector<std::string> names;
  names.reserve(table.columns.size());
  for (const lambert::Column& c : table.columns)
    names.push_back(c.name.empty() ? std::to_string(names.size() + 1) : "'" + c.name.substr(0, 60) + "'");
  if (names.size() > 30) names.resize(30), names.emplace_back("...");
  return fmt::format("{}", fmt::join(names, ", "));
}

const lambert::Column& named_column(const lambert::Table& table, const std::string& name) {
  if (const lambert::Column* exact = table.find(name)) return *exact;
  const auto without_unit = [](const std::string& header) {
    return words_of(header.substr(0, header.find_last_of("([")));
  };
  for (const bool whole : {true, false}) {
    std::vector<const lambert::Column*> found;
    for (const lambert::Column& c : table.columns) {
      if ((whole ? words_of(c.name) : without_unit(c.name)) == words_of(name)) found.push_back(&c);
    }
    if (found.size() == 1) return *found[0];
    if (found.size() > 1)
      throw lambert::bad_input(fmt::format(
          "{}: more than one column is called '{}'; give its whole header, or its number", table.name, name));
  }
  const double number = lambert::to_number(name).value_or(0);
  if (number >= 1 && number <= static_cast<double>(table.columns.size()))
    return table.columns[static_cast<std::size_t>(number) - 1];
  throw lambert::bad_input(
      fmt::format("{}: there is no column '{}'; it has {}", table.name, name, list_of_columns(table)));
}

Curve mean_curve(std::span<const double> x, std::span<const double> y) {
  std::map<double, std::pair<double, int>> sums;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (std::isnan(x[i]) || std::isnan(y[i])) continue;
    sums[x[i]].first += y[i];
    sums[x[i]].second += 1;
  }
  Curve curve;
  if (sums.size() < 2) return curve;
  for (const auto& [at, sum] : sums) {
    curve.x.push_back(at);
    curve.y.push_back(sum.first / sum.second);
  }
  return curve;
}

Curve curve_of(const lambert::Table& table, const lambert::Column& x, const lambert::Column& y,
               const std::vector<std::size_t>& rows) {
  const std::vector<double>& all_x = table.numbers(x);
  const std::vector<double>& all_y = table.numbers(y);
  std::vector<double> xs, ys;
  for (std::size_t i = 0; i < (rows.empty() ? table.rows() : rows.size()); ++i) {
    const std::size_t row = rows.empty() ? i : rows[i];
    if (std::isnan(all_x[row]) || std::isnan(all_y[row]))
      throw lambert::bad_input(table.place(row) + ": a cell is empty");
    xs.push_back(all_x[row]);
    ys.push_back(all_y[row]);
  }
  Curve curve = mean_curve(xs, ys);
  if (curve.x.empty()) throw lambert::bad_input(table.name + ": a curve needs at least two points");
  return curve;
}

}  // namespace radiometry
