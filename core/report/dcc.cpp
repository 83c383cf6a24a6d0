#include "report/dcc.hpp"

#include <fmt/format.h>

#include <pugixml.hpp>
#include <sstream>

#include "report/conditions.hpp"
#include "report/dsi.hpp"
#include "report/plain_words.hpp"
#include "store/json.hpp"
#include "store/provenance.hpp"

namespace lambert::core {
namespace {

using Xml = pugi::xml_node;

// XML cannot hold most control characters, and the schema takes no empty text and no blanks around one.
std::string xml_text(const std::string& text) {
  std::string clean = replace_all(replace_all(text, "\xEF\xBF\xBE", " "), "\xEF\xBF\xBF", " ");
  std::ranges::replace_if(
      clean, [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; }, ' ');
  return trim(clean).empty() ? "not stated" : std::string(trim(clean));
}

// The element at the end of a path such as "dcc:name/dcc:content", each step of which is new.
Xml add(Xml parent, std::string_view path) {
  for (const std::string_view step : split(path, '/'))
    parent = parent.append_child(std::string(step).c_str());
  return parent;
}
void put(Xml parent, std::string_view path, const std::string& text) {
  add(parent, path).text().set(xml_text(text).c_str());
}
Xml add_named(Xml parent, std::string_view path, const std::string& name) {
  const Xml element = add(parent, path);
  put(element, "dcc:name/dcc:content", name);
  return element;
}
void put_if_any(Xml parent, std::string_view path, const std::string& text) {
  if (!text.empty()) put(parent, path, text);
}
std::string said(const Json& object, const char* key) { return text_of(member(object, key)); }

void add_identification(Xml parent, const char* issuer, const std::string& value, const char* name) {
  const Xml one = add(parent, "dcc:identifications/dcc:identification");
  put(one, "dcc:issuer", issuer);
  put(one, "dcc:value", value);
  put(one, "dcc:name/dcc:content", name);
}

void add_contact(Xml parent, const char* path, const std::string& name, const std::string& address) {
  put(add_named(parent, path, name), "dcc:location/dcc:further/dcc:content", address);
}

void add_core_data(Xml core, const Report& report, const Json& record) {
  const Json& certificate = record.at("certificate");
  put(core, "dcc:countryCodeISO3166_1",
      certificate.contains("country") ? said(certificate, "country") : "ZZ");
  put(core, "dcc:usedLangCodeISO639_1", "en");
  put(core, "dcc:mandatoryLangCodeISO639_1", "en");
  put(core, "dcc:uniqueIdentifier",
      report.number.empty() ? "sha256:" + said(record, "results_sha256") : report.number);
  put_if_any(core, "dcc:receiptDate", said(certificate, "received"));
  const auto [first, last] = days_of_measuring(record);
  put(core, "dcc:beginPerformanceDate", first.empty() ? report.issued : first);
  put(core, "dcc:endPerformanceDate", last.empty() ? report.issued : last);
  put(core, "dcc:performanceLocation", certificate.contains("location") ? "other" : "laboratory");
  put(core, "dcc:issueDate", report.issued);
  if (!certificate.contains("replaces")) return;
  const Xml change = add(core, "dcc:reportAmendedSubstituted");
  put(change, "dcc:typeOfChange", "substituted");
  put(change, "dcc:replacedUniqueIdentifier", said(certificate, "replaces"));
}

void add_item(Xml parent, const Report& report, const Json& instrument) {
  const Xml item = add_named(parent, "dcc:items/dcc:item", report.title);
  put_if_any(item, "dcc:description/dcc:content", said(instrument, "notes"));
  if (instrument.contains("manufacturer"))
    add_named(item, "dcc:manufacturer", said(instrument, "manufacturer"));
  put_if_any(item, "dcc:model", said(instrument, "model"));
  add_identification(item, "manufacturer", said(instrument, "serial"), "Serial number");
}

void add_persons(Xml persons, const Json& certificate) {
  const Xml signer = add(persons, "dcc:respPerson");
  add_named(signer, "dcc:person", said(certificate, "approved_by"));
  put(signer, "dcc:role", "Approved by");
  put(signer, "dcc:mainSigner", "true");
  if (!certificate.contains("operator")) return;
  const Xml measurer = add(persons, "dcc:respPerson");
  add_named(measurer, "dcc:person", said(certificate, "operator"));
  put(measurer, "dcc:role", "Measured by");
}

void add_statements(Xml statements, const Report& report, const Json& record) {
  const Results& results = *report.results;
  const auto state = [&](const char* name, const std::string& text) {
    if (text.empty()) return Xml();
    const Xml statement = add_named(statements, "dcc:statement", name);
    put(statement, "dcc:declaration/dcc:content", text);
    return statement;
  };
  if (report.simulated)
    state("Simulated data", "These figures come from a model or a replay, and calibrate nothing.");
  if (days_of_measuring(record).first.empty())
    state("Date of calibration", "It is not known; the date of issue stands in its place.");
  state("Scope", std::string(kScopeOfACertificate));
  state("Amendment", report.amendment);
  state("Traceability", said(record.at("certificate"), "traceability"));
  state("Location", said(record.at("certificate"), "location"));
  state("Remarks", report.remarks);
  state("Uncertainty", left_out_sentence(results));
  if (results.is_judged()) {
    std::vector<std::string> rules;
    for (const Outcome& stage : results.stages) {
      if (stage.judges) rules.insert(rules.end(), stage.methods.begin(), stage.methods.end());
    }
    const std::string rule =
        rules.empty() ? "The limits could not be judged." : fmt::format("{}", fmt::join(rules, " "));
    put(state("Verdict", in_plain_words(rule, results)), "dcc:conformity",
        results.rejected ? "fail" : "pass");
  }
  for (const std::string& warning : results.warnings) state("Warning", in_plain_words(warning, results));
  if (record.contains("resumed"))
    state("Sittings",
          fmt::format("The run was resumed, and took {} sittings.", record.at("resumed").size() + 1));
  state("SHA-256 of the readings", said(record, "readings_sha256"));
}

void add_administration(Xml data, const Report& report, const Json& record) {
  const Json& certificate = record.at("certificate");
  const Json& customer = member(certificate, "customer");
  put(add_named(data, "dcc:dccSoftware/dcc:software", "Lambert"), "dcc:release", LAMBERT_VERSION);
  add_core_data(add(data, "dcc:coreData"), report, record);
  add_item(data, report, member(record, "instrument"));
  add_contact(data, "dcc:calibrationLaboratory/dcc:contact", report.issuer, report.address);
  add_persons(add(data, "dcc:respPersons"), certificate);
  add_contact(data, "dcc:customer",
              customer.is_null() ? said(member(record, "instrument"), "owner") : said(customer, "name"),
              said(customer, "address"));
  add_statements(add(data, "dcc:statements"), report, record);
}

// One number or a list of them, with expanded uncertainties if there are any. A unit that the Digital SI
// lacks leaves them as text.
void add_quantity(Xml parent, const std::string& name, const std::string& unit, const std::string& values,
                  const std::string& expanded, bool is_list) {
  const Xml quantity = add_named(parent, "dcc:quantity", name);
  const std::optional<std::string> dsi = to_dsi(unit);
  if (!dsi) {
    return put(quantity, "dcc:noQuantity/dcc:content",
               fmt::format("{} {}{}", values, unit, expanded.empty() ? "" : "; U (k = 2): " + expanded));
  }
  const auto tag = [&](const char* word) { return fmt::format("si:{}{}", word, is_list ? "XMLList" : ""); };
  const Xml real = add(quantity, is_list ? "si:realListXMLList" : "si:real");
  put(real, tag("value"), values);
  put(real, tag("unit"), *dsi);
  if (expanded.empty()) return;
  const Xml uncertainty = add(add(real, tag("measurementUncertaintyUnivariate")), tag("expandedMU"));
  put(uncertainty, tag("valueExpandedMU"), expanded);
  put(uncertainty, tag("coverageFactor"), "2");
  put(uncertainty, tag("coverageProbability"), "0.95");
}

// "Name (unit)"; an axis that has no such brackets is of pure numbers.
void add_axis(Xml list, const std::string& label, const std::string& values, const std::string& expanded) {
  const std::size_t open = label.rfind(" (");
  const bool has_unit = open != std::string::npos && label.ends_with(')');
  add_quantity(list, has_unit ? label.substr(0, open) : label,
               has_unit ? label.substr(open + 2, label.size() - open - 3) : "1", values, expanded, true);
}

void add_curve(Xml data, const Plot& plot, const Series& series) {
  const bool uncertain = std::ranges::any_of(series.band, [](double band) { return band > 0; });
  std::string x, y, expanded;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    if (!std::isfinite(series.x[i] + series.y[i] + (uncertain ? series.band[i] : 0))) continue;
    const auto [value, band] = rounded(series.y[i], uncertain ? series.band[i] / 2 : kNaN);
    x += fmt::format("{:.8g} ", series.x[i]);
    y += value + " ";
    if (uncertain) expanded += (band.empty() ? "0" : band) + " ";
  }
  if (x.empty()) return;
  const Xml list = add_named(data, "dcc:list", series.label.empty() ? plot.title : series.label);
  add_axis(list, plot.x_label, x, "");
  add_axis(list, plot.y_label, y, expanded);
}

void add_limits(Xml data, const Table& table, const Results& results) {
  std::vector<std::string> lines(table.rows());
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    const std::vector<std::string> cells = column_texts(table, i, table.rows());
    for (std::size_t row = 0; row < cells.size(); ++row) {
      if (!cells[row].empty())
        lines[row] += fmt::format("{}{}: {}", i > 0 ? "; " : "", replace_all(table.columns[i].name, "_", " "),
                                  cells[row]);
    }
  }
  for (const std::string& line : lines) put(data, "dcc:text/dcc:content", in_plain_words(line, results));
}

void add_stage_results(Xml list, const Outcome& stage, const Results& results) {
  const auto result = [&](const std::string& name) {
    return add(add_named(list, "dcc:result", name), "dcc:data");
  };
  for (const Fact& fact : stage.data.facts) {
    if (!is_headline(fact)) continue;
    const auto [value, expanded] = rounded(fact.value, fact.u);
    const Xml data = result(fact.label);
    fact.text.empty() ? add_quantity(data, stage.definition_of(fact), fact.unit, value, expanded, false)
                      : put(data, "dcc:text/dcc:content", fact.text);
  }
  for (const Table& table : stage.data.tables) {
    if (stage.judges && !table.caption.empty() && table.rows() > 0)
      add_limits(result(table.caption), table, results);
  }
  for (const Plot& plot : stage.plots) {
    const Xml data = result(plot.title);
    for (const Series& series : plot.series) {
      if (series.style == LAMBERT_LINE || series.style == LAMBERT_POINTS) add_curve(data, plot, series);
    }
    if (data.first_child().empty()) list.remove_child(data.parent());
  }
}

void add_methods(Xml methods, const Report& report, const Json& certificate) {
  if (certificate.contains("method")) add_named(methods, "dcc:usedMethod", said(certificate, "method"));
  for (const Outcome& stage : report.results->stages) {
    const Xml method = add_named(methods, "dcc:usedMethod", stage.summary);
    put_if_any(method, "dcc:description/dcc:content",
               in_plain_words(fmt::format("{}", fmt::join(stage.methods, " ")), *report.results));
    put(method, "dcc:reference", stage.plugin);
  }
}

void add_equipment(Xml parent, const Json& equipment) {
  if (equipment.empty()) return;
  const Xml list = add(parent, "dcc:measuringEquipments");
  for (const auto& [name, given] : equipment.items()) {
    const Xml one = add_named(list, "dcc:measuringEquipment",
                              given.contains("description") ? said(given, "description") : name);
    const Xml description = add(one, "dcc:description");
    put(description, "dcc:content", member(given, "standard") == true ? "Reference standard" : "Equipment");
    if (given.contains("due")) put(description, "dcc:content", "Calibration due on " + said(given, "due"));
    if (given.contains("certificate")) {
      const Xml certificate = add(one, "dcc:certificate");
      put(certificate, "dcc:referral/dcc:content",
          given.contains("calibrated_by") ? said(given, "calibrated_by") : "Its certificate");
      put(certificate, "dcc:referralID", said(given, "certificate"));
      put(certificate, "dcc:procedure", "analogue");  // the schema's word for a paper, which has no hash
      put(certificate, "dcc:value", "analogue");
    }
    if (given.contains("serial"))
      add_identification(one, "manufacturer", said(given, "serial"), "Serial number");
  }
}

void add_conditions(Xml parent, const std::vector<Condition>& conditions) {
  if (conditions.empty()) return;
  const Xml list = add(parent, "dcc:influenceConditions");
  for (const Condition& condition : conditions) {
    const Xml data = add(add_named(list, "dcc:influenceCondition", condition.name), "dcc:data");
    put(data, "dcc:text/dcc:content", condition.text);
    if (std::isnan(condition.lowest)) continue;
    add_quantity(data, "Lowest", condition.unit, fmt::format("{:.4g}", condition.lowest), "", false);
    add_quantity(data, "Highest", condition.unit, fmt::format("{:.4g}", condition.highest), "", false);
  }
}

}  // namespace

std::string to_dcc(const Report& report, const Json& record) {
  pugi::xml_document document;
  Xml declaration = document.append_child(pugi::node_declaration);
  declaration.append_attribute("version") = "1.0";
  declaration.append_attribute("encoding") = "UTF-8";
  Xml root = document.append_child("dcc:digitalCalibrationCertificate");
  root.append_attribute("xmlns:dcc") = "https://ptb.de/dcc";
  root.append_attribute("xmlns:si") = "https://ptb.de/si";
  root.append_attribute("schemaVersion") = "3.3.0";
  add_administration(add(root, "dcc:administrativeData"), report, record);

  const Xml measurement =
      add_named(root, "dcc:measurementResults/dcc:measurementResult", "Calibration of " + report.title);
  add_methods(add(measurement, "dcc:usedMethods"), report, record.at("certificate"));
  add_equipment(measurement, member(record, "equipment"));
  add_conditions(measurement, conditions_of(record, report.source->data));
  const Xml list = add(measurement, "dcc:results");
  for (const Outcome& stage : report.results->stages) add_stage_results(list, stage, *report.results);
  if (list.first_child().empty())
    put(add_named(list, "dcc:result", "Tables"), "dcc:data/dcc:text/dcc:content",
        "The results are tables, in the folder results.");

  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace lambert::core
