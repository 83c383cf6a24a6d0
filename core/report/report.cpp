#include "report/report.hpp"

#include <fmt/format.h>

#include <kainjow/mustache.hpp>

#include "embedded.hpp"
#include "report/images.hpp"
#include "report/svg_plot.hpp"
#include "report/typeset.hpp"

namespace lambert::core {
namespace {

using View = kainjow::mustache::data;
using Fields = kainjow::mustache::object;

constexpr std::size_t kMostRows = 100;

template <class Items, class Convert>
View list_of(const Items& items, Convert convert) {
  View list(View::type::list);
  for (const auto& item : items) list.push_back(convert(item));
  return list;
}

View texts(const std::vector<std::string>& items) {
  return list_of(items, [](const std::string& text) { return Fields{{"text", text}}; });
}

View sentences(const std::vector<std::string>& items) {
  return list_of(items, [](const std::string& text) { return Fields{{"html", sentence_html(text)}}; });
}

// Mustache counts an empty string as true.
View if_any(const std::string& text) { return text.empty() ? View(false) : View(text); }

std::string with_minus(const std::string& number) {
  return number.starts_with('-') ? "\u2212" + number.substr(1) : number;
}

View particulars(const std::vector<Particulars>& groups) {
  View list(View::type::list);
  for (Particulars group : groups) {
    std::erase_if(group.rows, [](const auto& row) { return row.second.empty(); });
    if (group.rows.empty()) continue;
    list.push_back(Fields{{"title", group.title}, {"rows", list_of(group.rows, [](const auto& row) {
                                                     return Fields{{"key", row.first}, {"value", row.second}};
                                                   })}});
  }
  return list;
}

// Enough to show four digits of the largest value, less those that would be zero in every row.
int decimals_of(const Column& column) {
  double largest = 0;
  for (const double value : column.numbers) {
    if (std::isfinite(value)) largest = std::max(largest, std::abs(value));
  }
  if (largest == 0) return 0;
  const bool uncertainty =
      column.name.starts_with("u_") || column.name.starts_with("U_") || column.name == "u";
  const int most = std::clamp(
      (uncertainty ? 2 : 3) - static_cast<int>(std::floor(std::log10(largest) - std::log10(2))), 0, 9);
  for (int decimals = 0; decimals < most; ++decimals) {
    const auto needs_more = [scale = std::pow(10.0, decimals)](double value) {
      return std::abs(value * scale - std::round(value * scale)) > 1e-12 * std::abs(value * scale);
    };
    if (std::ranges::none_of(column.numbers, needs_more)) return decimals;
  }
  return most;
}

std::vector<std::string> column_texts(const Column& column) {
  if (!column.texts.empty()) return column.texts;
  const int decimals = decimals_of(column);
  std::vector<std::string> cells;
  cells.reserve(column.numbers.size());
  for (const double value : column.numbers) {
    const std::string text = fmt::format("{:.{}f}", value, decimals);
    cells.push_back(!std::isfinite(value) ? "\u2013"
                                          : with_minus(text.find_first_not_of("-0.") == std::string::npos
                                                           ? replace_all(text, "-", "")
                                                           : text));
  }
  return cells;
}

View table_view(const Table& table) {
  std::vector<std::vector<std::string>> cells;
  cells.reserve(table.columns.size());
  for (const Column& column : table.columns) cells.push_back(column_texts(column));
  View rows(View::type::list);
  for (std::size_t row = 0; row < std::min(table.rows(), kMostRows); ++row) {
    View line(View::type::list);
    for (std::size_t i = 0; i < cells.size(); ++i)
      line.push_back(Fields{{"text", cells[i][row]}, {"numeric", table.columns[i].texts.empty()}});
    rows.push_back(Fields{{"cells", line}});
  }
  return Fields{
      {"caption", sentence_html(table.caption)},
      {"narrow", table.columns.size() <= 3},
      {"columns", list_of(table.columns,
                          [](const Column& c) {
                            return Fields{{"html", heading_html(c.name)}, {"numeric", c.texts.empty()}};
                          })},
      {"rows", rows},
      {"more", if_any(table.rows() > kMostRows ? std::to_string(table.rows() - kMostRows) : "")}};
}

View stage_view(const Outcome& stage) {
  View tables(View::type::list);
  for (const Table& table : stage.data.tables) {
    if (!table.caption.empty() && table.rows() > 0) tables.push_back(table_view(table));
  }
  View plots = list_of(stage.plots, [](const Plot& p) {
    return Fields{{"caption", sentence_html(p.title)}, {"svg", to_svg(p)}};
  });
  for (const auto& [name, bytes] : stage.files) {
    if (const std::string image = image_html(name, bytes); !image.empty())
      plots.push_back(Fields{{"caption", escape_markup(name)}, {"svg", image}});
  }
  return Fields{{"name", stage.name},       {"plugin", if_any(std::string(trim(stage.plugin)))},
                {"summary", stage.summary}, {"methods", sentences(stage.methods)},
                {"plots", plots},           {"tables", tables}};
}

View headlines(const Results& results) {
  View list(View::type::list);
  for (const Outcome& stage : results.stages) {
    for (const Fact& fact : stage.data.facts) {
      if (fact.label.empty() || (fact.text.empty() && !std::isfinite(fact.value))) continue;
      const auto [value, expanded] =
          fact.text.empty() ? rounded(fact.value, fact.u) : std::pair(fact.text, std::string());
      list.push_back(
          Fields{{"label", sentence_html(fact.label)},
                 {"key", stage.name + "." + fact.name},
                 {"value", fact.text.empty() ? with_minus(value) : value},
                 {"expanded", if_any(expanded)},
                 {"unit", fact.unit == "1" || !fact.text.empty() ? "" : replace_all(fact.unit, "m2", "m²")},
                 {"failed", stage.rejected && !fact.text.empty()}});
    }
  }
  return list;
}

}  // namespace

std::pair<std::string, std::string> rounded(double value, double u) {
  if (!std::isfinite(u) || u <= std::abs(value) * 1e-12 || u < 1e-12)
    return {fmt::format("{:.5g}", std::abs(value) < 1e-12 ? 0 : value), ""};
  const int place = static_cast<int>(std::floor(std::log10(2 * u / 0.995))) - 1;
  const double unit = std::pow(10.0, place);
  const auto show = [&](double number) {
    return fmt::format("{:.{}f}", std::round(number / unit) * unit + 0.0, std::max(0, -place));
  };
  return {show(value), show(2 * u)};
}

std::string to_html(const Report& report) {
  View stages = list_of(report.results->stages, stage_view);
  const Outcome* source = report.source;
  if (source != nullptr && (!source->methods.empty() || !source->plots.empty()))
    stages.push_back(stage_view(*source));
  const View results = headlines(*report.results);
  // A verdict means nothing without its rule, so that is repeated beside it.
  std::vector<std::string> rules;
  bool uncertain = false;
  for (const Outcome& stage : report.results->stages) {
    if (stage.judges) rules.insert(rules.end(), stage.methods.begin(), stage.methods.end());
    for (const Fact& fact : stage.data.facts) uncertain = uncertain || (!fact.label.empty() && fact.u > 0);
  }
  const std::string footer =
      report.number.empty() ? report.title : fmt::format("Certificate {}: {}", report.number, report.title);
  const View view = Fields{{"kind", report.kind},
                           {"heading", report.title},
                           {"footer", css_string(footer)},
                           {"rules", sentences(rules)},
                           {"uncertain", uncertain},
                           {"issuer", if_any(report.issuer)},
                           {"address", report.address},
                           {"number", if_any(report.number)},
                           {"signatories", texts(report.signatories)},
                           {"signed", !report.signatories.empty()},
                           {"simulated", report.simulated},
                           {"front", particulars(report.front)},
                           {"back", particulars(report.back)},
                           {"results", results},
                           {"has_results", !results.is_empty_list()},
                           {"warnings", texts(report.results->warnings)},
                           {"has_warnings", !report.results->warnings.empty()},
                           {"stages", stages},
                           {"style", std::string(embedded::report_css)}};
  kainjow::mustache::mustache page{std::string(embedded::report_html)};
  return page.render(view);
}

}  // namespace lambert::core
