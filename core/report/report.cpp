#include "report/report.hpp"

#include <fmt/format.h>

#include <kainjow/mustache.hpp>

#include "embedded.hpp"
#include "report/images.hpp"
#include "report/plain_words.hpp"
#include "report/printed_budget.hpp"
#include "report/svg_plot.hpp"
#include "report/typeset.hpp"

namespace lambert::core {
namespace {

using View = kainjow::mustache::data;
using Fields = kainjow::mustache::object;

constexpr std::size_t kMostRows = 100, kShortText = 16;

template <class Items, class Convert>
View list_of(const Items& items, Convert convert) {
  View list(View::type::list);
  for (const auto& item : items) list.push_back(convert(item));
  return list;
}

// Mustache counts an empty string as true.
View if_any(const std::string& text) { return text.empty() ? View(false) : View(text); }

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

bool has_band(const Plot& plot) {
  return std::ranges::any_of(plot.series, [](const Series& series) {
    return std::ranges::any_of(series.band, [](double band) { return band > 0; });
  });
}

// That which shows the limits, or else the first with an uncertainty, or else the first.
const Plot* main_plot_of(const Results& results) {
  const Plot* best = nullptr;
  int best_rank = 0;
  for (const Outcome& stage : results.stages) {
    for (const Plot& plot : stage.plots) {
      const int rank = 1 + (has_band(plot) ? 1 : 0) + (stage.judges ? 2 : 0);
      if (rank > best_rank) std::tie(best, best_rank) = std::pair(&plot, rank);
    }
  }
  return best;
}

bool is_printed(const Table& table) { return !table.caption.empty() && table.rows() > 0; }

// Not if it is empty. A standard uncertainty that follows another's uncertainty, or a text, is far from its
// own column: it only sets that one's digits.
bool is_printed(const Table& table, std::size_t index) {
  const Column& column = table.columns[index];
  if (!column.texts.empty()) return !std::ranges::all_of(column.texts, &std::string::empty);
  if (index > 0 && column.name.starts_with("u_") && table.find(column.name.substr(2)) != nullptr) {
    const Column& before = table.columns[index - 1];
    if (!before.texts.empty() || lower(before.name).starts_with("u_")) return false;
  }
  return !std::ranges::all_of(column.numbers, [](double x) { return std::isnan(x); });
}

class Page {
 public:
  explicit Page(const Report& report)
      : report_(report),
        results_(*report.results),
        main_plot_(report.links.empty() ? main_plot_of(results_) : nullptr) {}

  View view() const {
    const std::string footer = report_.number.empty()
                                   ? report_.title
                                   : fmt::format("Certificate {}: {}", report_.number, report_.title);
    Fields fields{{"kind", report_.kind},
                  {"heading", report_.title},
                  {"footer", css_string(footer)},
                  {"simulated", report_.simulated},
                  {"front", particulars(report_.front)},
                  {"back", particulars(report_.back)},
                  {"index", lists_instruments() && !results_.stages.empty() ? tables_of(results_.stages[0])
                                                                            : tables({&report_.index})},
                  {"equipment", tables({&report_.equipment})},
                  {"stages", stages()},
                  {"style", std::string(embedded::report_css)}};
    fields.merge(certificate());
    fields.merge(findings());
    return fields;
  }

 private:
  // Such a page starts with its list.
  bool lists_instruments() const { return !report_.links.empty(); }

  std::string plain(const std::string& text) const {
    return report_.is_certificate() ? in_plain_words(text, results_) : text;
  }

  View sentences(const std::vector<std::string>& items) const {
    return list_of(items, [&](const std::string& text) {
      return Fields{{"html", sentence_html(plain(text))}};
    });
  }

  Fields certificate() const {
    return {{"signed", report_.is_certificate()},
            {"issuer", if_any(report_.issuer)},
            {"address", report_.address},
            {"logo", if_any(report_.logo)},
            {"number", if_any(report_.number)},
            {"amendment", if_any(report_.amendment)},
            {"remarks", if_any(report_.remarks)},
            {"traceability", if_any(report_.traceability)},
            {"has_standards", !report_.traceability.empty() || is_printed(report_.equipment)},
            {"scope", std::string(kScopeOfACertificate)},
            {"signatories", list_of(report_.signatories, [](const std::string& text) {
               return Fields{{"text", text}};
             })}};
  }

  // A verdict means nothing without its limits and its rule, so they stand beside it.
  Fields findings() const {
    View figures(View::type::list), verdicts(View::type::list);
    bool uncertain = main_plot_ != nullptr && has_band(*main_plot_);
    for (const Outcome& stage : results_.stages) {
      View own(View::type::list);
      for (const Fact& fact : stage.data.facts) {
        if (!is_headline(fact)) continue;
        (stage.judges && !fact.text.empty() ? own : figures).push_back(headline(stage, fact));
        uncertain = uncertain || fact.u > 0;
      }
      if (stage.judges)
        verdicts.push_back(
            Fields{{"words", own}, {"tables", tables_of(stage)}, {"rules", sentences(stage.methods)}});
    }
    return {{"results", figures},
            {"has_results", !figures.is_empty_list()},
            {"verdicts", verdicts},
            {"unjudged", results_.rejected && results_.has_result() && !results_.stages.empty() &&
                             std::ranges::none_of(results_.stages, &Outcome::rejected)},
            {"uncertain", uncertain},
            {"left_out", left_out_sentence(results_)},
            {"main_plot", main_plot_ != nullptr ? plot_view(*main_plot_, kFrontPlotHeight) : View(false)},
            {"warnings", list_of(results_.warnings,
                                 [&](const std::string& text) {
                                   return Fields{{"text", plain(text)}};
                                 })},
            {"has_warnings", !results_.warnings.empty()}};
  }

  static View headline(const Outcome& stage, const Fact& fact) {
    const auto [value, expanded] =
        fact.text.empty() ? rounded(fact.value, fact.u) : std::pair(fact.text, std::string());
    return Fields{{"label", sentence_html(fact.label)},
                  {"key", stage.name + "." + fact.name},
                  {"value", fact.text.empty() ? with_minus(value) : value},
                  {"expanded", if_any(expanded)},
                  {"unit", fact.text.empty() ? unit_text(fact.unit) : ""},
                  {"failed", stage.rejected && !fact.text.empty()}};
  }

  static View plot_view(const Plot& plot, double height) {
    return Fields{{"caption", sentence_html(plot.title)}, {"svg", to_svg(plot, height)}};
  }

  View cell_view(const Column& column, const std::string& text, bool may_lead) const {
    const auto link = may_lead ? report_.links.find(text) : report_.links.end();
    return Fields{
        {"text", column.texts.empty() ? text : plain(column.name == "unit" ? unit_text(text) : text)},
        {"numeric", column.texts.empty()},
        {"whole", text.size() <= kShortText},
        {"bad", column.name == "verdict" && !text.starts_with("pass")},
        {"link", if_any(link != report_.links.end() ? path_as_link(link->second) : "")}};
  }

  View table_view(const Table& table) const {
    // Every instrument is listed, however many.
    const std::size_t shown = std::min(table.rows(), std::max(kMostRows, report_.links.size()));
    std::vector<std::vector<std::string>> cells;
    std::deque<Column> printed;
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      if (!is_printed(table, i)) continue;
      cells.push_back(column_texts(table, i, shown));
      printed.push_back(table.columns[i]);
    }
    const auto leading =
        std::ranges::find_if(printed, [](const Column& column) { return !column.texts.empty(); });
    View rows(View::type::list);
    for (std::size_t row = 0; row < shown; ++row) {
      View line(View::type::list);
      for (std::size_t i = 0; i < cells.size(); ++i)
        line.push_back(cell_view(printed[i], cells[i][row], std::cmp_equal(i, leading - printed.begin())));
      rows.push_back(Fields{{"cells", line}});
    }
    const auto heading = [](const Column& c) {
      return Fields{{"html", heading_html(c.name)}, {"numeric", c.texts.empty()}};
    };
    return Fields{{"caption", sentence_html(table.caption)},
                  {"narrow", printed.size() <= 3},
                  {"wide", printed.size() > 9},
                  {"budget", table.name.ends_with("budget")},
                  {"columns", list_of(printed, heading)},
                  {"rows", rows},
                  {"more", if_any(table.rows() > shown ? std::to_string(table.rows() - shown) : "")}};
  }

  View tables(const std::vector<const Table*>& all) const {
    View list(View::type::list);
    for (const Table* table : all) {
      if (is_printed(*table)) list.push_back(table_view(is_budget(*table) ? printed_budget(*table) : *table));
    }
    return list;
  }

  View tables_of(const Outcome& stage) const {
    std::vector<const Table*> all;
    all.reserve(stage.data.tables.size());
    for (const Table& table : stage.data.tables) all.push_back(&table);
    return tables(all);
  }

  // What the first page has shown is not repeated.
  void add_stage(View& list, const Outcome& stage) const {
    View plots(View::type::list);
    for (const Plot& plot : stage.plots) {
      if (&plot != main_plot_) plots.push_back(plot_view(plot, kPlotHeight));
    }
    for (const auto& [name, bytes] : stage.files) {
      if (const std::string image = image_html(name, bytes); !image.empty())
        plots.push_back(Fields{{"caption", escape_markup(name)}, {"svg", image}});
    }
    if (stage.judges && plots.is_empty_list()) return;
    list.push_back(Fields{{"name", stage.name},
                          {"plugin", if_any(std::string(trim(stage.plugin)))},
                          {"summary", stage.summary},
                          {"methods", stage.judges ? View(false) : sentences(stage.methods)},
                          {"plots", plots},
                          {"tables", stage.judges || lists_instruments() ? View(false) : tables_of(stage)}});
  }

  View stages() const {
    View list(View::type::list);
    for (const Outcome& stage : results_.stages) add_stage(list, stage);
    if (!report_.source->methods.empty() || !report_.source->plots.empty()) add_stage(list, *report_.source);
    return list;
  }

  static constexpr double kFrontPlotHeight = 150;

  const Report& report_;
  const Results& results_;
  const Plot* main_plot_;
};

}  // namespace

std::string to_html(const Report& report) {
  View view = Page(report).view();
  view.set("table", kainjow::mustache::partial([] { return std::string(embedded::table_html); }));
  kainjow::mustache::mustache page{std::string(embedded::report_html)};
  return page.render(view);
}

}  // namespace lambert::core
