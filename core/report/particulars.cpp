#include "report/particulars.hpp"

#include <fmt/format.h>

#include "store/json.hpp"
#include "store/provenance.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

std::string text_at(const Json& object, const std::string& key) { return text_of(member(object, key)); }

std::string time_text(const std::string& utc) { return replace_all(replace_all(utc, "T", " "), "Z", " UTC"); }

Particulars all_of(const std::string& title, const Json& object) {
  Particulars group{title};
  for (const auto& [key, value] : object.items()) {
    std::string label = replace_all(key, "_", " ");
    if (!label.empty() && label[0] >= 'a' && label[0] <= 'z')
      label[0] = static_cast<char>(label[0] - 'a' + 'A');
    group.rows.emplace_back(label, text_of(value));
  }
  return group;
}

Particulars equipment(const Json& record) {
  Particulars group{"Equipment"};
  for (const auto& [name, device] : member(record, "devices").items()) {
    const std::string driver = text_at(device, "driver"), identity = text_at(device, "identity");
    group.rows.emplace_back(name, fmt::format("{}{}driver {} {}", identity, identity.empty() ? "" : "; ",
                                              driver, text_at(member(record, "plugins"), driver)));
  }
  return group;
}

}  // namespace

std::string instrument_title(const Json& record) {
  const Json& instrument = member(record, "instrument");
  const std::string model = text_at(instrument, "model"), serial = text_at(instrument, "serial");
  if (serial.empty()) return model.empty() ? text_at(record, "name") : model;
  return model.empty() ? "Serial " + serial : fmt::format("{}, serial {}", model, serial);
}

Report report_from(const Json& record) {
  const Json& certificate = member(record, "certificate");
  const char* kind = certificate.is_object() ? "Calibration certificate" : "Calibration report";
  Report report{.kind = record.contains("members") ? "Comparison" : kind,
                .title = instrument_title(record),
                .issuer = text_at(certificate, "laboratory"),
                .address = text_at(certificate, "address"),
                .number = text_at(certificate, "number"),
                .simulated = member(record, "simulated") == true};
  if (certificate.is_object()) {
    report.signatories = {"Measured by: " + text_at(certificate, "operator"),
                          "Approved by: " + text_at(certificate, "approved_by")};
  }
  const Json &duration = member(record, "duration_s"), &resumed = member(record, "resumed");
  report.front = {
      all_of("Instrument", member(record, "instrument")),
      {record.contains("members") ? "Analysis" : "Measurement",
       {{record.contains("started") ? "Experiment" : "File",
         record.contains("members") ? "" : text_at(record, "name")},
        {"Measured", time_text(text_at(record, record.contains("started") ? "started" : "measured"))},
        {"Duration", duration.is_number() ? duration_text(duration.get<double>()) : ""},
        {"Status", text_at(record, "status") +
                       (resumed.empty() ? "" : fmt::format(", in {} sittings", resumed.size() + 1))},
        {"Analysed", time_text(utc_now())}}},
      all_of("Conditions", member(certificate, "conditions")),
      {"Traceability", {{"Statement", text_at(certificate, "traceability")}}}};

  Particulars sums{
      "Record",
      {{"Software", program_version()}, {"SHA-256 of readings.csv", text_at(record, "readings_sha256")}}};
  for (const Json& input : member(record, "inputs")) {
    sums.rows.emplace_back("SHA-256 of " + fs::path(text_at(input, "path")).filename().string(),
                           text_at(input, "sha256"));
  }
  for (const Json& compared : member(record, "members")) {
    sums.rows.emplace_back(
        "Results of " + fs::path(text_at(compared, "path")).parent_path().filename().string(),
        text_at(compared, "sha256"));
  }
  report.back = {equipment(record), sums};
  return report;
}

}  // namespace lambert::core
