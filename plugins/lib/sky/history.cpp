#include "sky/history.hpp"

namespace sky {
namespace {

constexpr double kUsualAlbedo = 0.2;

Sensor entry_at(const lambert::Data& data, const std::string& place, const lambert::Host& host) {
  const auto text = [&](const char* key) { return text_in(data, place + key); };
  try {
    return {place,
            text(".column"),
            text(".serial"),
            Period::between(text(".from"), text(".to")),
            sensitivity_in(data, place + ".sensitivity", host),
            Plane(number_in(data, place + ".tilt.angle", 0), number_in(data, place + ".tilt.towards", 0),
                  number_in(data, place + ".tilt.albedo", kUsualAlbedo))};
  } catch (const lambert::Error& e) {
    throw lambert::bad_input(fmt::format("the entry of 'sensors:' at {}: {}", text(".place"), e.what()));
  }
}

// No key may end in another, or the results of one would pass for those of the other.
void give_keys(std::vector<Sensor>& history) {
  for (Sensor& sensor : history) sensor.key = key_from(sensor.serial.empty() ? sensor.column : sensor.serial);
  const auto clashes = [&](const Sensor& sensor) {
    return sensor.key.empty() || std::ranges::any_of(history, [&](const Sensor& other) {
             return &other != &sensor && ("_" + other.key).ends_with("_" + sensor.key);
           });
  };
  if (std::ranges::none_of(history, clashes)) return;
  for (std::size_t i = 0; i < history.size(); ++i)
    history[i].key += fmt::format("{}entry{}", history[i].key.empty() ? "" : "_", i + 1);
}

}  // namespace

std::string Sensor::label() const {
  if (!serial.empty()) return "serial " + serial;
  return column.empty() ? "the sensor" : "column '" + column + "'";
}

std::vector<Sensor> history_of(const lambert::Data& data, const lambert::Host& host) {
  std::vector<Sensor> history;
  for (std::string place;
       !text_in(data, (place = fmt::format("sensors.{}", history.size())) + ".place").empty();) {
    const Sensor sensor = entry_at(data, place, host);
    for (const Sensor& earlier : history) {
      if (earlier.column != sensor.column || !earlier.period.meets(sensor.period)) continue;
      throw lambert::bad_input(fmt::format(
          "the entries of 'sensors:' at {} and {} claim one column at the same time. 'from' and 'to' both "
          "include their day; for a swap within a day give the time, as 2021-06-07 10:30",
          text_in(data, earlier.place + ".place"), text_in(data, place + ".place")));
    }
    history.push_back(sensor);
  }
  if (history.empty()) history.emplace_back();
  if (history.size() == 1 && history[0].serial.empty())
    history[0].serial = text_in(data, "instrument.serial");
  give_keys(history);
  return history;
}

std::optional<Conversion> Conversion::of(const Sensor& sensor, const lambert::Data& file, double otherwise) {
  constexpr double kMicrovolts = 1000;  // in Channel::kSignal
  std::string name = sensor.column.empty() ? "global" : "";
  for (const lambert::Fact& fact : file.facts) {
    if (fact.name.ends_with(".named") && fact.text == sensor.column)
      name = fact.name.substr(0, fact.name.find('.'));
  }
  std::optional<Channel> channel = Channel::from(file, name);
  // A reader need not describe its columns; they are then broadband irradiance.
  if (!channel && name == "global") channel = Channel{name};
  if (!channel) return std::nullopt;

  const double read_with = channel->sensitivity_uV_W_m2, own = sensor.sensitivity;
  if (channel->is_raw()) {
    const double sensitivity = std::isnan(own) ? otherwise : own;
    return Conversion{*channel, kMicrovolts / sensitivity, sensitivity};
  }
  if (std::isnan(own)) return Conversion{*channel, 1, read_with};
  return Conversion{*channel, std::isnan(read_with) ? 1 : read_with / own, own};
}

std::string text_in(const lambert::Data& data, const std::string& name) {
  const lambert::Fact* fact = data.find_fact(name);
  return fact != nullptr ? fact->text : "";
}

double number_in(const lambert::Data& data, const std::string& name, double otherwise) {
  const lambert::Fact* fact = data.find_fact(name);
  return fact != nullptr ? fact->value : otherwise;
}

double sensitivity_in(const lambert::Data& data, const std::string& name, const lambert::Host& host) {
  const std::string text = text_in(data, name);
  const double sensitivity = text.empty() ? lambert::kNaN : host.convert(text, kSensitivityUnit);
  if (sensitivity <= 0) throw lambert::bad_input("a sensitivity must be above 0");
  return sensitivity;
}

std::string key_from(const std::string& words) {
  std::string key;
  for (const char c : words.substr(0, 24)) {
    const bool plain = (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    if (plain || (!key.empty() && key.back() != '_')) key += plain ? c : '_';
  }
  if (key.ends_with('_')) key.pop_back();
  return key;
}

}  // namespace sky
