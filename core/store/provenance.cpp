#include "store/provenance.hpp"

#include <fmt/chrono.h>

#include <ctime>

#include "store/json.hpp"

namespace lambert::core {

std::string program_version() { return "Lambert " LAMBERT_VERSION; }

Json checksums(const std::vector<fs::path>& files) {
  Json list = Json::array();
  for (const fs::path& file : files)
    list.push_back({{"path", file.string()}, {"sha256", sha256_of_file(file)}});
  return list;
}

std::map<std::string, std::string> measured_files(const Json& record) {
  std::map<std::string, std::string> files{{"readings.csv", text_of(member(record, "readings_sha256"))}};
  for (const auto& [name, checksum] : member(record, "files_sha256").items()) files[name] = text_of(checksum);
  return files;
}

Json to_json(const Value& value) {
  if (value.parameter != nullptr && value.parameter->type == LAMBERT_BOOLEAN) return value.number != 0;
  if (value.parameter != nullptr && value.parameter->type != LAMBERT_GROUP) {
    return value.parameter->type == LAMBERT_NUMBER ? Json(value.number) : Json(value.text);
  }
  Json object = Json::object();
  for (const Value& item : value.items) object[item.name] = to_json(item);
  return object;
}

double unix_time_of(const std::string& utc) {
  for (const char* format : {"%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d"}) {
    std::tm parts{};
    if (strptime(utc.c_str(), format, &parts) != nullptr && parts.tm_year > 0)
      return static_cast<double>(timegm(&parts));
  }
  return kNaN;
}

static std::string day_of(const std::string& utc) {
  const double time_s = unix_time_of(utc);
  return std::isnan(time_s) ? "" : fmt::format("{:%Y-%m-%d}", fmt::gmtime(static_cast<std::time_t>(time_s)));
}

bool is_day(const std::string& text) { return !text.empty() && day_of(text) == text; }

std::pair<std::string, std::string> days_of_measuring(const Json& record) {
  if (const std::string first = day_of(text_of(member(record, "started"))); !first.empty())
    return {first, std::max(first, day_of(text_of(member(record, "finished"))))};
  const std::string given = day_of(text_of(member(member(record, "instrument"), "measured_on")));
  const std::string day = given.empty() ? day_of(text_of(member(record, "measured"))) : given;
  return {day, day};
}

double seconds_since(const std::string& utc) {
  return static_cast<double>(std::time(nullptr)) - unix_time_of(utc);
}

}  // namespace lambert::core
