#include "report/particulars.hpp"

#include <fmt/format.h>

#include "report/conditions.hpp"
#include "report/images.hpp"
#include "store/json.hpp"
#include "store/provenance.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

std::string text_at(const Json& object, const std::string& key) { return text_of(member(object, key)); }

std::string time_text(const std::string& utc) { return replace_all(replace_all(utc, "T", " "), "Z", " UTC"); }

std::string as_label(const std::string& key) {
  std::string label = replace_all(key, "_", " ");
  if (!label.empty() && label[0] >= 'a' && label[0] <= 'z')
    label[0] = static_cast<char>(label[0] - 'a' + 'A');
  return label;
}

Particulars all_of(const std::string& title, const Json& object) {
  Particulars group{title};
  for (const auto& [key, value] : object.items()) group.rows.emplace_back(as_label(key), text_of(value));
  return group;
}

std::string status_text(const Json& record) {
  const std::size_t resumed = member(record, "resumed").size();
  return text_at(record, "status") +
         (resumed == 0 ? "" : fmt::format("; resumed, in {} sittings", resumed + 1));
}

Particulars measurement(const Json& record) {
  const Json& duration = member(record, "duration_s");
  const bool is_run = record.contains("started");
  return {record.contains("members") ? "Analysis" : "Measurement",
          {{is_run ? "Experiment" : "File", record.contains("members") ? "" : text_at(record, "name")},
           {"Sensor", text_at(record, "sensor")},
           {"Measured", time_text(text_at(record, is_run ? "started" : "measured"))},
           {"Duration", duration.is_number() ? duration_text(duration.get<double>()) : ""},
           {"Status", status_text(record)},
           {"Analysed", time_text(utc_now())}}};
}

Particulars sittings(const Json& record) {
  Particulars group{"Sittings after the first"};
  for (const Json& sitting : member(record, "resumed")) {
    std::string text = "Resumed at " + time_text(text_at(sitting, "at"));
    if (!text_at(sitting, "after").empty()) text += ", after: " + text_at(sitting, "after");
    for (const Json& change : member(sitting, "set")) text += "; with " + text_of(change);
    if (member(sitting, "checked") == false)
      text += "; there was nothing to check the earlier readings against";
    group.rows.emplace_back(fmt::format("Sitting {}", group.rows.size() + 2), text);
  }
  return group;
}

Particulars devices(const Json& record) {
  Particulars group{"Equipment, as the devices identified themselves"};
  for (const auto& [name, device] : member(record, "devices").items()) {
    const std::string driver = text_at(device, "driver"), identity = text_at(device, "identity");
    group.rows.emplace_back(name, fmt::format("{}{}driver {} {}", identity, identity.empty() ? "" : "; ",
                                              driver, text_at(member(record, "plugins"), driver)));
  }
  return group;
}

// Standards first.
Table equipment_table(const Json& equipment) {
  Table table{"equipment", "Reference standards and equipment"};
  for (const char* heading : {"item", "use", "serial", "certificate", "calibrated_by", "due"})
    table.add_texts(heading);
  for (const bool standard : {true, false}) {
    for (const auto& [name, one] : equipment.items()) {
      if ((member(one, "standard") == true) != standard) continue;
      Json cells = one;
      cells["item"] = one.contains("description") ? text_at(one, "description") : name;
      cells["use"] = standard ? "reference standard" : "equipment";
      for (Column& column : table.columns) column.texts.push_back(text_at(cells, column.name));
    }
  }
  return table;
}

Particulars provenance(const Json& record, const Results& results) {
  const Json& as_run = member(record, "instrument_as_run");
  Particulars group{
      "Record",
      {{"Software", program_version()},
       {"Instrument as run", as_run.empty() ? "" : instrument_title({{"instrument", as_run}})}}};
  std::vector<std::string> methods;
  methods.reserve(results.stages.size());
  for (const Outcome& stage : results.stages) methods.push_back(stage.plugin);
  if (record.contains("certificate"))
    group.rows.emplace_back("Methods", fmt::format("{}", fmt::join(methods, ", ")));
  for (const auto& [name, checksum] : measured_files(record))
    group.rows.emplace_back("SHA-256 of " + name, checksum);
  group.rows.emplace_back("SHA-256 of results.json", text_at(record, "results_sha256"));
  for (const Json& input : member(record, "inputs"))
    group.rows.emplace_back("SHA-256 of " + fs::path(text_at(input, "path")).filename().string(),
                            text_at(input, "sha256"));
  for (const Json& compared : member(record, "members"))
    group.rows.emplace_back("Results of " + text_at(compared, "label"), text_at(compared, "sha256"));
  return group;
}

std::string method_text(const Json& certificate, const Results& results) {
  const auto first = std::ranges::find(results.stages, false, &Outcome::judges);
  std::string own = text_at(certificate, "method");
  if (!own.empty() || first == results.stages.end()) return own;
  const auto more = std::ranges::count(results.stages, false, &Outcome::judges) - 1;
  return fmt::format("{}{}, as set out below", first->summary,
                     more > 0 ? fmt::format(", and {} more", more) : "");
}

// ISO/IEC 17025, 7.8.2.1 and 7.8.4.1.
std::vector<Particulars> front_of_certificate(const Json& record, const Report& report) {
  const Json& certificate = record.at("certificate");
  Json instrument = member(record, "instrument"), customer = member(certificate, "customer");
  if (customer.is_null()) {
    customer =
        instrument.contains("owner") ? Json{{"owner", instrument["owner"]}} : Json{{"name", "not stated"}};
    instrument.erase("owner");
  }
  const auto [first, last] = days_of_measuring(record);
  const std::string days = first == last ? first : first + " to " + last;
  Particulars conditions{"Conditions"};
  for (const Condition& one : conditions_of(record, report.source->data))
    conditions.rows.emplace_back(as_label(one.name), one.text);
  return {all_of("Customer", customer),
          all_of("Instrument", instrument),
          {"Calibration",
           {{"Received", text_at(certificate, "received")},
            {"Date of calibration", days.empty() ? "not stated" : days},
            {"Date of issue", report.issued},
            {"Place", text_at(certificate, "location")},
            {"Method", method_text(certificate, *report.results)},
            {"Measurement", status_text(record) == "complete" ? "" : status_text(record)}}},
          conditions};
}

void certify(Report& report, const Json& record) {
  const Json& certificate = record.at("certificate");
  report.kind = "Calibration certificate";
  report.issuer = text_at(certificate, "laboratory");
  report.address = text_at(certificate, "address");
  report.number = text_at(certificate, "number");
  report.issued = certificate.contains("issued") ? text_at(certificate, "issued") : utc_now().substr(0, 10);
  report.remarks = text_at(certificate, "remarks");
  report.traceability = text_at(certificate, "traceability");
  if (certificate.contains("logo")) report.logo = logo_uri(text_at(certificate, "logo"));
  if (certificate.contains("replaces")) {
    report.amendment =
        fmt::format("This is an amendment: it replaces certificate {}.{}", text_at(certificate, "replaces"),
                    certificate.contains("reason") ? " Reason: " + text_at(certificate, "reason") : "");
  }
  report.signatories = {"Measured by: " + text_at(certificate, "operator"),
                        "Approved by: " + text_at(certificate, "approved_by")};
  report.front = front_of_certificate(record, report);
  report.back.insert(report.back.begin(), measurement(record));
}

}  // namespace

std::string instrument_title(const Json& record) {
  const Json& instrument = member(record, "instrument");
  const std::string model = text_at(instrument, "model"), serial = text_at(instrument, "serial");
  if (serial.empty()) return model.empty() ? text_at(record, "name") : model;
  return model.empty() ? "Serial " + serial : fmt::format("{}, serial {}", model, serial);
}

std::string verdict_in(const Json& record) {
  if (!record.contains("accepted")) return "";
  return record.at("accepted") == true ? "pass" : "fail";
}

Report report_from(const Json& record, const Outcome& source, const Results& results) {
  Report report{.kind = record.contains("members") ? "Comparison" : "Calibration report",
                .title = instrument_title(record),
                .simulated = member(record, "simulated") == true,
                .front = {all_of("Instrument", member(record, "instrument")), measurement(record)},
                .back = {sittings(record), devices(record), provenance(record, results)},
                .equipment = equipment_table(member(record, "equipment")),
                .source = &source,
                .results = &results};
  for (const Json& compared : member(record, "members"))
    report.links[text_at(compared, "label")] = text_at(compared, "report");
  if (member(record, "certificate").is_object()) certify(report, record);
  return report;
}

}  // namespace lambert::core
