#include "report/writing.hpp"

#include "report/dcc.hpp"
#include "report/particulars.hpp"
#include "store/json.hpp"
#include "store/records.hpp"

namespace lambert::core {
namespace {

void write_report(const Results& results, const Outcome& source, Json record, const fs::path& folder) {
  if (!results.has_result()) record.erase("certificate");
  record["results_sha256"] = sha256_of_file(folder / "results.json");
  const Report report = report_from(record, source, results);
  if (member(member(record, "certificate"), "dcc") == true)
    replace_file(folder / "certificate.xml", to_dcc(report, record), Durability::cached);
  replace_file(folder / "report.html", to_html(report), Durability::cached);
}

// The others' readings are no part of an instrument's report.
Outcome without_other_instruments(const Outcome& source, const Results& whole, const std::string& sensor) {
  Outcome own = source;
  std::erase_if(own.plots, [&](const Plot& plot) {
    return std::ranges::any_of(whole.instruments, [&](const Results& other) {
      return other.sensor != sensor && std::ranges::count(split_words(plot.title), other.sensor) > 0;
    });
  });
  return own;
}

}  // namespace

void write_reports(const Results& results, const Outcome& source, const Json& record,
                   const fs::path& folder) {
  if (results.instruments.empty()) return write_report(results, source, record, folder);

  Json whole = record;
  whole.erase("certificate");
  Report overview = report_from(whole, source, results);
  overview.kind = "Instruments measured together";
  Table& index = overview.index = {"instruments", "Each has its own results, verdict and report"};
  std::vector<std::string>& sensors = index.add_texts("sensor");
  std::vector<std::string>& titles = index.add_texts("instrument");
  std::vector<std::string>& numbers = index.add_texts("certificate");
  std::vector<std::string>& verdicts = index.add_texts("verdict");
  for (const Results& own : results.instruments) {
    const fs::path place = instrument_folder(folder, own.sensor);
    Json its_record = record_of(record, own.sensor);
    if (own.is_judged()) its_record["accepted"] = !own.rejected;
    if (!own.has_result()) its_record.erase("certificate");
    replace_file(place / "instrument.json", dump(its_record), Durability::cached);
    write_report(own, without_other_instruments(source, results, own.sensor), its_record, place);
    sensors.push_back(own.sensor);
    titles.push_back(instrument_title(its_record));
    numbers.push_back(text_of(member(member(its_record, "certificate"), "number")));
    verdicts.emplace_back(!own.has_result() ? "no result" : verdict_in(its_record));
    overview.links[own.sensor] = instrument_folder("", own.sensor) / "report.html";
  }
  replace_file(folder / "report.html", to_html(overview), Durability::cached);
}

}  // namespace lambert::core
