// Checks YAML nodes against declared parameters, and converts them to values.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <lambert/abi/free_form.h>
#include <lambert/description.hpp>

#include "config/node.hpp"

namespace lambert::core {

struct Value {
  std::string name;
  const Parameter* parameter = nullptr;  // of a single value; null for a list or a map
  Place place;
  double number = 0;
  std::string text;
  std::vector<Value> items;
  lambert_handle handle{};
  bool sound = true;  // false when it, or a member that it cannot do without, was refused

  const Value* find(std::string_view key) const;
  // These throw if the member is absent.
  const Value& at(std::string_view key) const;
  double number_of(std::string_view key) const { return at(key).number; }
  const std::string& text_of(std::string_view key) const { return at(key).text; }
  // Where the member at "a.b.c" was written, or else the nearest group that holds it.
  const Place& place_of(std::string_view dotted) const;

  // Calls `visit` on every single value of the given type, at any depth.
  template <class Visit>
  void for_each(std::uint32_t type, Visit visit) {
    if (parameter != nullptr && parameter->type == type) visit(*this);
    for (Value& item : items) item.for_each(type, visit);
  }
};

struct PathUse {
  fs::path absolute;
  bool is_input = false;
  bool stays = false;  // an input that is used where it lies, although it is copied
};

class Binder {
 public:
  explicit Binder(Problems& found) : problems(found) {}

  // Errors go to `problems`, and binding goes on with defaults where it can. `own_keys` are keys of a
  // group that the caller reads itself. `parameter` must outlive the value.
  Value bind(const Node& node, const Parameter& parameter, const std::vector<std::string>& own_keys = {});

  Problems& problems;
  std::map<const Node*, PathUse> paths;  // every path that the user wrote

 private:
  Value bind_one(const Node& node, const Parameter& parameter, const std::vector<std::string>& own_keys = {});
  Value bind_group(const Node& node, const Parameter& group, const std::vector<std::string>& own_keys);
  Value bind_connection(const Node& node, const Parameter& parameter);
  Value bind_default(const Parameter& parameter, const Place& place);
  void convert(const Node& node, const Parameter& parameter, Value& value);
};

// The settings of a serial port or a socket.
const Parameter& connection_parameters();

// "a number from 0 to 5", "one of a, b", ...: what a parameter takes, for messages and the reference.
std::string type_text(const Parameter& parameter);

}  // namespace lambert::core
