#include "checks.hpp"

#include <map>

#include "radiometry/maths.hpp"

using namespace radiometry;

namespace {

// Whether a line such as "Dark: 0.002 V" gives a reading in the dark.
bool states_dark(std::string_view line) {
  const std::string text = lambert::lower(line);
  if (!names_dark(line) || mentions(line, {"angle", "deg", "time", "utc", "wavelength", "applied"}))
    return false;
  const std::size_t word = std::min({text.find("dark"), text.find("offset"), text.find("background")});
  if (word == std::string::npos) return false;
  const std::size_t digit = text.find_first_of("0123456789", word);
  if (digit == std::string::npos || digit - word > 24) return false;
  const std::string_view number =
      std::string_view(text).substr(digit, text.find_first_not_of("0123456789.,", digit) - digit);
  return number.find_first_of("123456789") != std::string_view::npos;
}

using RowPairs = std::vector<std::pair<std::size_t, std::size_t>>;

// Each row that repeats a direction, with the first of that direction.
RowPairs repeated_rows(const Trace& trace) {
  std::map<std::pair<double, double>, std::size_t> firsts;
  RowPairs pairs;
  for (const Trace::Point& point : trace.points) {
    const auto [first, fresh] = firsts.try_emplace({point.azimuth_deg, point.angle_deg}, point.row);
    if (!fresh && point.angle_deg != 0) pairs.emplace_back(first->second, point.row);
  }
  return pairs;
}

bool names_repeat(std::string_view text) {
  return mentions(text, {"repeat", "repetition", "rep", "run", "trial", "pass", "cycle", "iteration",
                         "sample", "direction"});
}

// A time differs between repeats too, but no value of it stands for a whole curve.
bool splits(const lambert::Column& column, const RowPairs& repeats) {
  std::map<std::string, std::size_t> counts;
  for (const auto& [first, again] : repeats) {
    if (cell_text(column, first) != cell_text(column, again)) ++counts[cell_text(column, again)];
  }
  std::size_t apart = 0;
  for (const auto& [cell, count] : counts) apart += count >= 3 && !names_repeat(cell) ? count : 0;
  return apart >= 3 && apart >= 3 * counts.size() && 3 * apart >= 2 * repeats.size();
}

}  // namespace

void check_for_hidden_key(const lambert::Table& table, const Keys& keys, const ColumnChoice& choice,
                          const std::vector<Trace>& traces, const Context& context) {
  const RowPairs repeats = repeated_rows(traces[0]);
  if (repeats.empty()) return;
  for (const lambert::Column& column : table.columns) {
    const bool used = std::ranges::count(keys.columns, &column) > 0 || &column == choice.dark ||
                      &column == choice.monitor || &column == choice.uncertainty ||
                      std::ranges::count(choice.values, &column, &ValueColumn::column) > 0;
    if (used || names_repeat(column.name) || !splits(column, repeats)) continue;
    context.output.warn(
        fmt::format("rows at one angle are averaged, although {} tells them apart, as at {} and {}. If they "
                    "are different "
                    "sensors or planes, name it as input.group, or give each an azimuth",
                    name_of(table, column), table.place(repeats[0].first), table.place(repeats[0].second)));
    return;
  }
}

void refuse_tagged_rows(const lambert::Table& table) {
  for (const lambert::Column& c : table.columns) {
    for (std::size_t row = 0; row < c.texts.size(); ++row) {
      if (lambert::lower(c.texts[row]) != "dark" && (c.name != "tag" || c.texts[row] != "reference"))
        continue;
      throw lambert::bad_input(fmt::format(
          "{}: this row is a {} reading, and a plain table holds only the response. If these are a run's "
          "readings, analyse its folder; otherwise remove the row, and give a dark as input.offset",
          table.place(row), c.texts[row]));
    }
  }
}

void check_caption_for_dark(const lambert::Table& table, const Context& context) {
  if (context.settings.has("offset") || context.settings.has("dark") || table.lines.empty()) return;
  const std::vector<std::string_view> lines = lambert::split(table.caption, '\n');
  const auto is_header = [&](std::string_view line) {
    return std::ranges::any_of(table.columns, [&](const lambert::Column& c) {
      return names_dark(c.name) && lambert::contains(line, c.name);
    });
  };
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (!states_dark(lines[i]) || is_header(lines[i])) continue;
    const std::string what =
        fmt::format("'{}' gives a dark reading, which may or may not have been subtracted",
                    lambert::printable(lambert::trim(lines[i])));
    if (i + 1 >= table.lines[0]) throw context.doubt(what, "offset=VALUE (or 0)");
    context.output.warn(what + "; it is assumed that it has (input.offset overrides this)");
    return;
  }
}

void check_repeats(const lambert::Table& table, const std::vector<Trace>& traces, const Context& context) {
  constexpr double kMostSpread = 0.005;  // of the largest signal: half the limit of ISO 9060's class A
  struct Repeat {
    const Trace::Point *lowest = nullptr, *highest = nullptr;
  };
  Repeat worst;
  double widest = kMostSpread;
  for (const Trace& trace : traces) {
    double largest = 0;
    for (const Trace::Point& point : trace.points)
      largest = std::fmax(largest, std::abs(trace.signal(point)));
    std::map<std::pair<double, double>, Repeat> repeats;
    for (const Trace::Point& point : trace.points) {
      Repeat& same =
          repeats.try_emplace({point.azimuth_deg, point.angle_deg}, Repeat{&point, &point}).first->second;
      if (trace.signal(point) < trace.signal(*same.lowest)) same.lowest = &point;
      if (trace.signal(point) > trace.signal(*same.highest)) same.highest = &point;
      const double spread = (trace.signal(*same.highest) - trace.signal(*same.lowest)) / largest;
      if (spread > widest) std::tie(worst, widest) = std::pair(same, spread);
    }
  }
  if (worst.lowest == nullptr) return;
  context.output.warn(fmt::format(
      "{} and {} are both at {:.4g} deg and are averaged, but differ by {:.2g} % of the largest signal. If a "
      "column tells sensors or planes apart, name it as input.group or input.azimuth",
      table.place(worst.lowest->row), table.place(worst.highest->row), worst.lowest->angle_deg,
      100 * widest));
}

void check_against_unused(const lambert::Table& table, const Angles& angles, const ColumnChoice& choice,
                          const std::vector<Trace>& traces, const Context& context) {
  constexpr double kMostDifference = 0.01;
  if (traces.size() != 1 || traces[0].meaning != "response" || context.settings.has("value")) return;
  const Curve& signal = traces[0].curve;
  const double angle_deg =
      std::ranges::min(signal.x, {}, [](double x) { return std::abs(std::abs(x) - 60); });
  if (std::abs(angle_deg) > 80 || std::ranges::find(signal.x, 0.0) == signal.x.end()) return;
  const double ours =
      interpolate(signal.x, signal.y, angle_deg) / interpolate(signal.x, signal.y, 0.0) / cos_deg(angle_deg);
  for (const lambert::Column* column : choice.unused) {
    const Meaning meaning = meaning_from_header(column->name).value_or("");
    const Curve curve = mean_curve(angles.incidence_deg, column->numbers);
    if (curve.x.empty() || !(meaning.starts_with("f_b") || meaning == "error_pct")) continue;
    const auto f_b = [&](double at_deg) {
      return as_f_b(meaning, interpolate(curve.x, curve.y, at_deg), at_deg);
    };
    if (std::abs(f_b(0) - 1) > 1e-3 || !(std::abs(f_b(angle_deg) - ours) > kMostDifference)) continue;
    context.output.warn(fmt::format(
        "at {:.4g} deg, {} gives f_b = {:.4f} but {} gives {:.4f}; the first is used (input.value overrides "
        "this)",
        angle_deg, name_of(table, *traces[0].column), ours, name_of(table, *column), f_b(angle_deg)));
  }
}
