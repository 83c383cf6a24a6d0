#include "analysis/issuing.hpp"

#include <fmt/format.h>

#include <set>

#include "analysis/instruments.hpp"
#include "report/images.hpp"
#include "runtime/log.hpp"
#include "store/json.hpp"
#include "store/provenance.hpp"
#include "store/records.hpp"
#include "store/run_folder.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

void check_day(const Value& group, const char* key, Problems& problems) {
  const Value* day = group.find(key);
  if (day != nullptr && day->sound && !is_day(day->text))
    problems.add(day->place,
                 fmt::format("{}: expected a date such as 2026-03-01, but found '{:.60}'", key, day->text));
}

void check_certificate(const Value& certificate, bool issuer_known, Problems& problems) {
  if (certificate.find("laboratory") == nullptr && !issuer_known)
    problems.add(certificate.place, "'laboratory' is missing: Name of the laboratory");
  for (const char* key : {"received", "issued"}) check_day(certificate, key, problems);
  if (const Value* country = certificate.find("country");
      country != nullptr && (country->text.size() != 2 || !std::ranges::all_of(country->text, [](char c) {
                               return c >= 'A' && c <= 'Z';
                             })))
    problems.add(country->place, "country: expected two capital letters of ISO 3166-1, such as DE");
  const Value* number = certificate.find("number");
  if (const Value* replaced = certificate.find("replaces");
      replaced != nullptr && (number == nullptr || number->text == replaced->text))
    problems.add(replaced->place, "replaces: an amendment needs a 'number' of its own");
  const Value* logo = certificate.find("logo");
  try {
    if (logo != nullptr && logo->sound) logo_uri(logo->text);
  } catch (const Error& e) {
    problems.add(logo->place, fmt::format("logo: {}", e.what()));
  }
}

std::string number_of(const Value& header, const std::string& key, std::size_t index) {
  const Value* several = header.find("instruments");
  const Value* one = several != nullptr ? several->find(key) : nullptr;
  if (const Value* own = one != nullptr ? one->find("certificate_number") : nullptr) return own->text;
  const Value* certificate = header.find("certificate");
  const Value* shared = certificate != nullptr ? certificate->find("number") : nullptr;
  return shared != nullptr ? own_number(shared->text, index) : "";
}

void check_instruments(const Value& header, Problems& problems) {
  const Value& several = header.at("instruments");
  if (!header.at("instrument").items.empty())
    problems.add(header.at("instrument").place,
                 "give 'instrument' for one, or 'instruments' for several, but not both");
  std::set<std::string> numbers;
  for (std::size_t index = 0; index < several.items.size(); ++index) {
    const Value& one = several.items[index];
    if (!is_name(one.name))
      problems.add(one.place, fmt::format("'{:.70}' cannot be the name of a sensor", one.name));
    const std::string number = number_of(header, one.name, index);
    if (!number.empty() && !numbers.insert(number).second)
      problems.add(one.place, fmt::format("two instruments would get the certificate number '{}'", number));
    if (one.find("certificate_number") != nullptr && header.find("certificate") == nullptr)
      problems.add(one.place_of("certificate_number"),
                   "certificate_number: there is no 'certificate:' block");
  }
}

// A condition that is only stated is stored as its text.
Json certificate_to_json(const Value& given) {
  Json certificate = to_json(given);
  if (!certificate.contains("conditions")) return certificate;
  for (Json& condition : certificate["conditions"]) {
    if (!condition.contains("sensor")) condition = text_of(member(condition, "stated"));
  }
  return certificate;
}

void number_certificates(const Value& header, Json& record) {
  std::size_t index = 0;
  std::set<std::string> taken;
  Json each = Json::object();
  for (const auto& [key, instrument] : member(record, "instruments").items()) {
    Json& own = each[key] = member(record, "certificate");
    const std::string number = number_of(header, key, index++);
    own.erase("number");
    if (!number.empty()) own["number"] = number;
    if (!number.empty() && !taken.insert(number).second)
      throw bad_input(fmt::format("two instruments would get the certificate number '{}'", number));
  }
  if (!each.empty()) record["certificates"] = each;
}

// The stage that a setting of `user` names, or else the one that gives what it needs.
const Entry* stage_for(const Value& setting, const Entry& user, const std::vector<Entry>& stages) {
  const auto is_wanted = [&](const char* table) { return table == setting.parameter->role; };
  const auto found = std::ranges::find_if(stages, [&](const Entry& other) {
    if (&other == &user || other.plugin == nullptr) return false;
    if (!setting.text.empty()) return other.name == setting.text;
    return setting.parameter->role.empty() ||
           std::ranges::any_of(abi::each(other.plugin->functions<lambert_stage>(LAMBERT_ROLE_STAGE)->gives),
                               is_wanted);
  });
  return found == stages.end() ? nullptr : &*found;
}

// A stage's settings, with the method and settings of each stage that it rests on in place of its name. An
// amendment may choose names anew, and the uncertainties, and the sensor that is the instrument.
Json limits_in(const Value& value, const Entry& stage, const std::vector<Entry>& stages, std::size_t depth) {
  if (value.parameter != nullptr && value.parameter->type == LAMBERT_STAGE) {
    const Entry* used = depth < stages.size() ? stage_for(value, stage, stages) : nullptr;
    if (used == nullptr) return nullptr;
    return Json::array({used->plugin->name, limits_in(used->settings, *used, stages, depth + 1)});
  }
  if (value.parameter != nullptr && value.parameter->type == LAMBERT_FILE &&
      fs::path(value.text).is_absolute() && fs::is_regular_file(value.text))
    return sha256_of_file(value.text);  // the run has its own copy
  if (value.parameter != nullptr && value.parameter->type != LAMBERT_GROUP) return to_json(value);
  Json items = Json::array();
  for (const Value& item : value.items) {
    if (depth > 0 && (item.name == "uncertainty" || item.name == "sensor")) continue;
    if (Json limit = limits_in(item, stage, stages, depth); !limit.is_null())
      items.push_back({item.name, std::move(limit)});
  }
  return items;
}

// What each stage that judges this instrument asks, and where it was written.
std::map<std::string, std::string> limits_of(Setup& setup, const std::string& key, const Json& record) {
  std::vector<std::string> keys;
  for (const auto& [name, instrument] : member(record, "instruments").items()) keys.push_back(name);
  const Node own = analysis_for(setup.node("analysis"), keys.empty() ? "" : key, keys, setup.registry);
  Problems said_elsewhere;
  Binder binder(said_elsewhere);
  std::map<std::string, std::string> limits;
  const std::vector<Entry> stages = read_entries(&own, "method", LAMBERT_ROLE_STAGE, setup.registry, binder);
  for (const Entry& stage : stages) {
    if (stage.plugin != nullptr &&
        (stage.plugin->functions<lambert_stage>(LAMBERT_ROLE_STAGE)->flags & LAMBERT_JUDGES) != 0)
      limits[stage.plugin->name + dump(limits_in(stage.settings, stage, stages, 0))] =
          fmt::format("stage '{}' ({})", stage.name, stage.place.text());
  }
  return limits;
}

std::set<std::string> numbers_in(const Json& record) {
  std::set<std::string> numbers;
  if (record.contains("certificate") && !record.contains("certificates"))
    numbers.insert(text_of(member(record.at("certificate"), "number")));
  for (const Json& own : member(record, "certificates")) numbers.insert(text_of(member(own, "number")));
  return numbers;
}

// The run as it was, beside a new analysis of it.
class Original {
 public:
  explicit Original(const fs::path& folder) : folder_(folder), record_(folder_.record()) {}

  bool shares_a_number_with(const Json& record) const {
    const std::set<std::string> own = numbers_in(record_);
    return std::ranges::any_of(numbers_in(record),
                               [&](const std::string& number) { return own.contains(number); });
  }

  // Makes `certificate` an amendment, if the run issued one for that instrument.
  void amend(Json& certificate, const std::string& key, Setup& now, const Json& record) const {
    if (!record_.contains("certificate")) return;
    const bool one_of_several = member(record_, "instruments").contains(key);
    const Json then = member(one_of_several ? record_of(record_, key) : record_, "certificate");
    const fs::path results =
        (one_of_several ? instrument_folder(folder_.path, key) : folder_.path) / "results.json";
    const bool issued = fs::exists(results) ? !member(read_json(results), "results").empty()
                                            : member(record_, "status") == "complete";
    if (!issued || then.is_null()) return;
    if (!certificate.contains("replaces")) {
      certificate["replaces"] = then.contains("number")
                                    ? text_of(then.at("number"))
                                    : "of " + text_of(member(record_, "finished")).substr(0, 10);
    }
    Setup original(folder_.experiment(), {});
    const std::map<std::string, std::string> kept = limits_of(now, key, record);
    for (const auto& [limits, where] : limits_of(original, key, record_)) {
      if (kept.contains(limits)) continue;
      throw bad_input(fmt::format(
          "an amendment keeps the limits of certificate {} and the definitions of what they judge, but this "
          "analysis has no stage with those of {}. Copy that stage and those that it rests on into it, "
          "unchanged, or leave out 'certificate' for a report that is no certificate",
          text_of(certificate["replaces"]), where));
    }
  }

 private:
  RunFolder folder_;
  Json record_;
};

// What the run's certificate said of the laboratory, the customer and the conditions still holds.
Json inherited(Json certificate, const fs::path& run) {
  if (!certificate.is_object()) return Json::object();
  for (const char* key : {"number", "issued", "replaces", "reason"}) certificate.erase(key);
  if (certificate.contains("logo"))
    certificate["logo"] =
        fs::absolute(run / "inputs" / fs::path(text_of(certificate["logo"])).filename()).string();
  return certificate;
}

}  // namespace

std::string own_number(const std::string& shared, std::size_t index) {
  return fmt::format("{}-{:02}", shared, index + 1);
}

void check_particulars(Setup& setup, bool issuer_known) {
  const Value& header = setup.header;
  if (const Value* certificate = header.find("certificate"); certificate != nullptr && certificate->sound)
    check_certificate(*certificate, issuer_known, setup.problems);
  if (header.find("instruments") != nullptr) check_instruments(header, setup.problems);
  if (const Value* equipment = header.find("equipment")) {
    for (const Value& one : equipment->items) check_day(one, "due", setup.problems);
  }
}

void check_conditions(Setup& setup, const Json& record) {
  const Value* certificate = setup.header.find("certificate");
  const Value* conditions = certificate != nullptr ? certificate->find("conditions") : nullptr;
  if (conditions == nullptr) return;
  std::vector<std::string> sensors;
  for (const auto& [name, column] : member(record, "sensors").items()) sensors.push_back(name);
  for (const Value& condition : conditions->items) {
    const Value* sensor = condition.find("sensor");
    if (sensor == nullptr || std::ranges::count(sensors, sensor->text) > 0) continue;
    setup.problems.add(sensor->place, fmt::format("sensor: no step reads '{:.60}'{}", sensor->text,
                                                  suggestion(sensor->text, sensors)));
  }
}

void record_instruments(const Value& header, Json& record) {
  for (const std::string& key : instrument_keys(header)) {
    Json& one = record["instruments"][key];
    if (one.is_null()) one = Json::object();
    one.update(to_json(header.at("instruments").at(key)));
    one.erase("certificate_number");
  }
}

void record_particulars(const Value& header, Json& record) {
  record["instrument"] = to_json(header.at("instrument"));
  record_instruments(header, record);
  if (const Value* equipment = header.find("equipment")) record["equipment"] = to_json(*equipment);
  if (const Value* certificate = header.find("certificate")) {
    record["certificate"] = certificate_to_json(*certificate);
    number_certificates(header, record);
  }
}

void issue_none(Json& record) {
  record.erase("certificate");
  record.erase("certificates");
}

void record_particulars_anew(Setup& setup, const fs::path& run, Json& record,
                             std::vector<std::string>& warnings) {
  const Value& header = setup.header;
  if (const Value* equipment = header.find("equipment")) {
    const std::vector<std::string> said = overdue_equipment(record);
    record["equipment"].update(to_json(*equipment), true);
    for (const std::string& warning : overdue_equipment(record)) {
      if (std::ranges::count(said, warning) == 0) warnings.push_back(warning);
    }
  }
  const Json earlier = member(record, "certificate");
  issue_none(record);
  const Value* given = header.find("certificate");
  if (given == nullptr) return;
  record["certificate"] = inherited(earlier, run);
  record["certificate"].update(certificate_to_json(*given));
  number_certificates(header, record);
  if (run.empty()) return;

  const Original original(run);
  if (original.shares_a_number_with(record)) {
    warnings.emplace_back(
        "this is no certificate: its number is that of the run's. To amend that certificate, give "
        "certificate.number a new one");
    return issue_none(record);
  }
  if (const Value* replaced = given->find("replaces");
      replaced != nullptr && replaced->text != text_of(member(earlier, "number"))) {
    log::warning(fmt::format(
        "this amendment starts from the run, not from certificate {}: whatever that one corrected "
        "is not carried over, unless it is stated again",
        replaced->text));
  }
  if (!record.contains("certificates"))
    return original.amend(record["certificate"], text_of(member(record, "sensor")), setup, record);
  for (const auto& [key, certificate] : record["certificates"].items())
    original.amend(certificate, key, setup, record);
}

void warn_of_numbers_in_use(const fs::path& folder, const Json& record) {
  std::set<std::string> own = numbers_in(record);
  own.erase("");
  if (own.empty()) return;
  std::error_code none;
  for (const auto& other : fs::directory_iterator(fs::canonical(folder).parent_path(), none)) {
    if (!fs::exists(other.path() / "report.html", none) || fs::equivalent(other, folder, none)) continue;
    try {
      for (const std::string& number : numbers_in(record_in(other))) {
        if (own.erase(number) > 0)
          log::warning(fmt::format("the certificate number {} is also that of {}; sign only one of them",
                                   number, other.path().string()));
      }
    } catch (const Error&) {  // not a folder of Lambert's
    }
  }
}

std::vector<std::string> overdue_equipment(const Json& record) {
  const std::string last_day = days_of_measuring(record).second,
                    day = last_day.empty() ? utc_now().substr(0, 10) : last_day;
  std::vector<std::string> warnings;
  for (const auto& [name, one] : member(record, "equipment").items()) {
    const std::string due = text_of(member(one, "due")), description = text_of(member(one, "description"));
    if (due.empty() || due >= day) continue;
    warnings.push_back(fmt::format("the calibration of {} is overdue: it was due on {}",
                                   description.empty() ? name : fmt::format("{} ({})", name, description),
                                   due));
  }
  return warnings;
}

std::vector<std::string> contradictions_in(const Json& record) {
  std::vector<std::string> warnings;
  // The days of measuring are in UTC, and the laboratory's may be one off.
  constexpr double kDay_s = 86400;
  const auto [first, last] = days_of_measuring(record);
  const std::string received = text_of(member(member(record, "certificate"), "received")),
                    issued = text_of(member(member(record, "certificate"), "issued"));
  if (unix_time_of(received) > unix_time_of(first) + kDay_s)
    warnings.push_back(
        fmt::format("dates out of order: received on {}, but measured on {}", received, first));
  if (unix_time_of(issued) < unix_time_of(last) - kDay_s)
    warnings.push_back(fmt::format("dates out of order: issued on {}, but measured on {}", issued, last));
  if (unix_time_of(issued) < unix_time_of(received))
    warnings.push_back(fmt::format("dates out of order: issued on {}, but received on {}", issued, received));

  std::map<std::pair<std::string, std::string>, std::string> keys;
  for (const auto& [key, one] : member(record, "instruments").items()) {
    const std::string serial = text_of(member(one, "serial"));
    const auto [earlier, is_new] = keys.try_emplace({text_of(member(one, "model")), serial}, key);
    if (!is_new && !serial.empty())
      warnings.push_back(fmt::format("'{}' and '{}' have the same model and serial number, {}",
                                     earlier->second, key, serial));
  }
  return warnings;
}

std::vector<std::string> particulars_to_mend(const Value& header) {
  Json record;
  record_particulars(header, record);
  std::vector<std::string> warnings = overdue_equipment(record);
  record["started"] = utc_now();
  std::ranges::move(contradictions_in(record), std::back_inserter(warnings));
  const Json& certificate = member(record, "certificate");
  if (member(certificate, "dcc") == true && !certificate.contains("country"))
    warnings.emplace_back(
        "certificate.xml will give the country as ZZ, for unknown; add 'country' to the certificate");
  return warnings;
}

}  // namespace lambert::core
