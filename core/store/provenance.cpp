#include "store/provenance.hpp"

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

Json to_json(const Value& value) {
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

double seconds_since(const std::string& utc) {
  return static_cast<double>(std::time(nullptr)) - unix_time_of(utc);
}

}  // namespace lambert::core
