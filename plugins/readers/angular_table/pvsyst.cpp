#include "pvsyst.hpp"

#include <map>

#include "radiometry/maths.hpp"

namespace {

struct Entry {
  std::string_view value;
  std::uint32_t line;
};
using Entries = std::map<std::string, Entry, std::less<>>;

// The lines "key=value" of one object, with those of the objects inside it.
Entries entries_of(std::string_view text, std::string_view object) {
  Entries entries;
  bool inside = false;
  std::uint32_t number = 0;
  for (std::string_view line : lambert::split(text, '\n')) {
    line = lambert::trim(line);
    ++number;
    if (line.starts_with("PVObject_") && line.ends_with(object)) inside = true;
    if (inside && line.starts_with("End of PVObject") && line.ends_with(object)) return entries;
    const std::size_t equals = line.find('=');
    if (inside && equals != std::string_view::npos)
      entries.try_emplace(std::string(line.substr(0, equals)), Entry{line.substr(equals + 1), number});
  }
  return {};
}

std::vector<double> numbers_of(const Entries& entries, const std::string& key, std::size_t count,
                               const Context& context) {
  const auto found = entries.find(key);
  if (found == entries.end())
    throw lambert::bad_input(fmt::format("{}: its incidence angle modifier lacks {}", context.file, key));
  std::vector<double> numbers;
  for (const std::string_view cell : lambert::split(found->second.value, ','))
    numbers.push_back(lambert::to_number(cell).value_or(lambert::kNaN));
  if (numbers.size() != count || std::ranges::any_of(numbers, [](double n) { return std::isnan(n); })) {
    throw lambert::bad_input(fmt::format("{}:{}: {} should be {}", context.file, found->second.line, key,
                                         count == 1 ? "a number" : "an angle, a comma and a modifier"));
  }
  return numbers;
}

}  // namespace

bool is_pvsyst(std::string_view start) { return lambert::trim(start).starts_with("PVObject_="); }

lambert::Table pvsyst_table(std::string_view text, const Context& context) {
  const Entries modifier = entries_of(text, "pvIAM"), product = entries_of(text, "pvCommercial");
  const std::string_view mode = modifier.contains("IAMMode") ? modifier.at("IAMMode").value : "";
  lambert::Table table{context.file};
  std::vector<double>& angles_deg = table.add_numbers("angle (deg)");
  std::vector<double>& values = table.add_numbers("IAM");
  const auto add = [&](double angle_deg, double value, const std::string& key) {
    angles_deg.push_back(angle_deg);
    values.push_back(value);
    table.lines.push_back(modifier.at(key).line);
  };

  if (mode == "UserProfile") {
    const double count = numbers_of(modifier, "NPtsEff", 1, context)[0];
    for (int i = 1; i <= std::max(count, 2.0); ++i) {
      const std::string key = fmt::format("Point_{}", i);
      const std::vector<double> point = numbers_of(modifier, key, 2, context);
      add(point[0], point[1], key);
    }
    // The modifier is 1 at the normal by definition, so many profiles start later.
    if (std::ranges::min(angles_deg) > 0) add(0, values[0] > 10 ? 100 : 1, "Point_1");
    context.output.method(
        "The points are those of the PVsyst file's profile of the incidence angle modifier. They are joined "
        "by "
        "straight lines, where PVsyst draws a spline.");
  } else if (lambert::lower(mode) == "ashrae") {
    const double b0 = numbers_of(modifier, "B0_IAM", 1, context)[0];
    for (int step = 0; step <= 180; ++step) {
      const double angle_deg = step / 2.0;
      add(angle_deg, std::max(0.0, 1 - b0 * (1 / radiometry::cos_deg(angle_deg) - 1)), "B0_IAM");
    }
    context.output.warn(
        fmt::format("this PVsyst file holds no measured profile; the values are ASHRAE's model, 1 - b0 (1 / "
                    "cos - 1), with "
                    "its b0 = {}",
                    b0));
  } else {
    throw lambert::bad_input(context.file +
                             ": this PVsyst file holds no profile of the incidence angle modifier; it leaves "
                             "that to a model in PVsyst, or it is cut short");
  }
  if (product.contains("Model"))
    context.output.fact({.name = "instrument.model", .text = std::string(product.at("Model").value)});
  return table;
}
