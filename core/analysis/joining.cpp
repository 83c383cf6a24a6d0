#include "analysis/joining.hpp"

#include <fmt/format.h>

#include "analysis/source.hpp"

namespace lambert::core {
namespace {

void append_rows(Table& whole, const Table& part) {
  const std::size_t before = whole.rows();
  for (const Column& column : part.columns) {
    if (whole.find(column.name) == nullptr) whole.add_numbers(column.name, std::vector(before, kNaN));
  }
  for (Column& column : whole.columns) {
    if (const Column* own = part.find(column.name))
      column.numbers.insert(column.numbers.end(), own->numbers.begin(), own->numbers.end());
    column.numbers.resize(before + part.rows(), kNaN);
  }
}

void append_facts(Data& whole, const Data& part, std::size_t index) {
  for (Fact fact : part.facts) {
    const Fact* first = whole.find_fact(fact.name);
    if (first != nullptr && (fact.text.empty() ? fact.value == first->value : fact.text == first->text))
      continue;
    if (first != nullptr) fact.name = fmt::format("files.{}.{}", index, fact.name);
    whole.facts.push_back(std::move(fact));
  }
}

}  // namespace

Outcome read_joined(Batch& batch, const Value* site, std::vector<fs::path>& used) {
  Outcome whole;
  Table series, files{"files"};
  auto& names = files.add_texts("name");
  auto& rows = files.add_numbers("rows");
  batch.for_each([&](const InputFile& file) {
    Outcome part;
    batch.read(file.path, part);
    const std::vector<Table>& tables = part.data.tables;
    if (tables.size() > 1 || (tables.size() == 1 && tables[0].find("time_s") == nullptr))
      throw bad_input(
          "it is no series in time, and only those are joined; analyse it alone, then use lambert compare");
    used.push_back(file.path);
    if (tables.empty()) return;  // all its rows lie outside the period
    add_facts(site, part.data);
    append_facts(whole.data, part.data, names.size());
    append_rows(series, tables[0]);
    series.name = tables[0].name;
    names.push_back(file.path.string());
    rows.push_back(static_cast<double>(tables[0].rows()));
    std::tie(whole.name, whole.plugin, whole.summary) = std::tie(part.name, part.plugin, part.summary);
    whole.methods.insert(whole.methods.end(), part.methods.begin(), part.methods.end());
    for (const std::string& warning : part.warnings)
      whole.warnings.push_back(fmt::format("{}: {}", file.path.string(), warning));
  });
  batch.require_some();
  whole.methods = without_repeats(whole.methods);
  whole.warnings = without_repeats(whole.warnings);
  for (const Batch::Failure& failure : batch.failures()) whole.warnings.push_back("left out: " + failure.why);
  if (series.rows() == 0) return whole;
  whole.data.tables.reserve(2);  // growing would copy the series
  whole.data.tables.push_back(std::move(series));
  whole.data.tables.push_back(std::move(files));
  return whole;
}

}  // namespace lambert::core
