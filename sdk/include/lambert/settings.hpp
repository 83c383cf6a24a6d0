// The checked settings that a plugin's constructor receives.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "host.hpp"

namespace lambert {

// A view of one setting or a group of them; it may be kept for the life of the plugin. Each getter takes
// the name of a member, or no name for the setting itself.
class Settings {
 public:
  Settings(const lambert_host* host, const lambert_value* value, std::string path = {})
      : host_(host), value_(value), path_(std::move(path)) {}

  Host host() const { return Host(host_); }
  std::string name() const { return abi::text(value_->name); }
  bool has(std::string_view key) const { return find(key) != nullptr; }

  double number(std::string_view key = {}) const { return at(key).number; }
  std::int64_t integer(std::string_view key = {}) const { return static_cast<std::int64_t>(number(key)); }
  bool boolean(std::string_view key = {}) const { return number(key) != 0; }
  std::string text(std::string_view key = {}) const { return abi::text(at(key).text); }
  Settings group(std::string_view key) const { return {host_, &at(key), path_to(key)}; }
  Connection connection(std::string_view key) const { return Connection(at(key).handle); }

  // A text setting such as "0.4 nA", in a unit that could not be declared. An interval is a difference, such
  // as an accuracy or an uncertainty: 0.1 K is then 0.1 degC.
  double quantity(std::string_view key, const std::string& unit) const { return convert(key, unit, false); }
  double interval(std::string_view key, const std::string& unit) const { return convert(key, unit, true); }

  // The items of a list or a map; none if it is absent.
  std::vector<Settings> items(std::string_view key) const {
    std::vector<Settings> result;
    if (!has(key)) return result;
    for (const lambert_value* item : abi::each(at(key).items)) {
      const std::string step = item->name != nullptr ? item->name : std::to_string(result.size());
      result.emplace_back(host_, item, path_to(key) + "." + step);
    }
    return result;
  }
  std::vector<double> numbers(std::string_view key) const {
    std::vector<double> result;
    for (const Settings& item : items(key)) result.push_back(item.number());
    return result;
  }

  template <class Role>
  Role device(std::string_view key = {}) const {
    return Role(at(key).handle);
  }
  // Claims a channel. An output takes its rest value as well.
  template <class Role, class... Rest>
  Role channel(std::string_view key, Rest... rest) const {
    try {
      return Role(at(key).handle, at(key).text, rest...);
    } catch (const Error& e) {
      throw Error(e.status(), e.what(), path_to(key));
    }
  }
  // Reads the file that a parameter names, and hands its table to `make`. Errors point at the parameter.
  template <class Convert>
  auto table(std::string_view key, Convert make) const {
    try {
      return make(host().read_table(text(key)));
    } catch (const Error& e) {
      throw Error(e.status(), e.what(), path_to(key));
    }
  }

  // To throw: an error that points at the setting's line.
  Error refuse(std::string_view key, const std::string& why) const { return bad_input(why, path_to(key)); }

 private:
  double convert(std::string_view key, const std::string& unit, bool as_interval) const {
    try {
      return host().convert(text(key), unit, as_interval);
    } catch (const Error& e) {
      throw Error(e.status(), e.what(), path_to(key));
    }
  }
  const lambert_value* find(std::string_view key) const {
    if (key.empty()) return value_;
    for (const lambert_value* item : abi::each(value_->items)) {
      if (item->name != nullptr && key == item->name) return item;
    }
    return nullptr;
  }
  const lambert_value& at(std::string_view key) const {
    if (const lambert_value* found = find(key)) return *found;
    throw std::logic_error("setting '" + path_to(key) + "' is absent, or was never declared");
  }
  std::string path_to(std::string_view key) const {
    return path_ + (path_.empty() || key.empty() ? "" : ".") + std::string(key);
  }

  const lambert_host* host_;
  const lambert_value* value_;
  std::string path_;
};

}  // namespace lambert
