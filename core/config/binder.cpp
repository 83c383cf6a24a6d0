#include "config/binder.hpp"

#include <fmt/format.h>

#include "config/document.hpp"
#include "config/free_form.hpp"
#include "config/units.hpp"
#include "config/visa_connection.hpp"
#include "config/yaml.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

using Kind = Node::Kind;

std::string range_text(const Parameter& p) {
  const auto with_unit = [&](double value) { return to_text(value) + (p.unit.empty() ? "" : " " + p.unit); };
  const bool low = std::isfinite(p.minimum), high = std::isfinite(p.maximum);
  if (low && high && !p.has(LAMBERT_ABOVE_MINIMUM))
    return fmt::format("from {} to {}", to_text(p.minimum), with_unit(p.maximum));
  std::vector<std::string> parts;
  if (low) parts.push_back((p.has(LAMBERT_ABOVE_MINIMUM) ? "above " : "at least ") + with_unit(p.minimum));
  if (high) parts.push_back("at most " + with_unit(p.maximum));
  return fmt::format("{}", fmt::join(parts, " and "));
}

double to_boolean(const std::string& text) {
  const std::string word = lower(text);
  if (word == "true" || word == "on" || word == "yes") return 1;
  if (word == "false" || word == "off" || word == "no") return 0;
  throw bad_input(fmt::format("expected on or off (or true or false), but found '{:.60}'", text));
}

double to_checked_number(const std::string& text, const Parameter& p) {
  const bool bare = p.unit.empty() || (p.has(LAMBERT_UNIT_IMPLIED) && parse_number(text));
  const auto number = bare ? parse_number(text) : parse_quantity(text, p.unit);
  if (!number ||
      (p.type == LAMBERT_INTEGER && (*number != std::floor(*number) || std::abs(*number) > 9e15))) {
    throw bad_input(
        fmt::format("expected {}, but found '{:.60}'{}",
                    p.type == LAMBERT_INTEGER ? "a whole number" : "a number without a unit", text,
                    contains(text, ",") ? " (write a decimal point, and no thousands mark)" : ""));
  }
  if (*number < p.minimum || *number > p.maximum || (*number == p.minimum && p.has(LAMBERT_ABOVE_MINIMUM))) {
    throw bad_input(fmt::format("{} is out of range: it must be {}", text, range_text(p)));
  }
  return *number;
}

bool is_choice(const std::string& text, const Parameter& p) {
  return std::ranges::find(p.choices, text) != p.choices.end();
}

bool is_mere_name(const std::string& text, const Parameter& p) {
  return p.has(LAMBERT_OR_NAME) && !contains(text, "/") && (p.role.empty() || !text.ends_with(p.role));
}

void move_to(Node& node, const Place& place) {
  node.place = node.key_place = place;
  for (Node& item : node.items) move_to(item, place);
}

Node default_node(const Parameter& parameter, const Place& place, Problems& problems) {
  Node node = parse_yaml(parameter.fallback, {"the default of " + parameter.name, {}, false}, problems);
  move_to(node, place);
  return node;
}

void check_line_settings(Value& connection, Problems& problems) {
  const auto refuse = [&](const char* key, const std::string& why) {
    problems.add(connection.at(key).place, fmt::format("{}: {}", key, why));
    connection.sound = false;
  };
  for (const char* key : {"send_end", "reply_end"}) {
    std::vector<std::string> names{"lf", "cr", "crlf", "nul"};
    names.emplace_back(key == std::string_view("send_end") ? "none" : "cr_or_lf");
    const std::string& end = connection.text_of(key);
    // A bare word is far more likely a slip than a terminator.
    if (std::ranges::find(names, end) == names.end() &&
        lower(end).find_first_not_of("abcdefghijklmnopqrstuvwxyz_\\") == std::string::npos) {
      refuse(key, fmt::format(R"(unknown choice '{:.60}'{}; other characters go in double quotes, as "\x03")",
                              end, suggestion(end, names)));
    }
  }
  if (connection.find("prompt") != nullptr && connection.text_of("prompt").empty())
    refuse("prompt", "it is empty");
  const double address = connection.number_of("address");
  if (connection.find("i2c") != nullptr && (address < 8 || address > 119))
    refuse("address", fmt::format("{} is out of range: on an I2C bus it must be from 8 to 119", address));
}

// Whether it is a group that needs none of its members to be given.
bool may_be_empty(const Parameter& group) {
  return group.type == LAMBERT_GROUP && !group.has(LAMBERT_LIST | LAMBERT_MAP) &&
         std::ranges::all_of(group.members, [](const Parameter& member) {
           const bool has_default = !member.fallback.empty() && member.type != LAMBERT_CONNECTION;
           return has_default || member.has(LAMBERT_OPTIONAL) || member.type == LAMBERT_STAGE ||
                  may_be_empty(member);
         });
}

}  // namespace

const Value* Value::find(std::string_view key) const {
  const auto found = std::ranges::find(items, key, &Value::name);
  return found == items.end() ? nullptr : &*found;
}

const Value& Value::at(std::string_view key) const {
  if (const Value* found = find(key)) return *found;
  throw std::logic_error(fmt::format("setting '{}' is absent", key));
}

const Place& Value::place_of(std::string_view dotted) const {
  const Value* value = this;
  for (const std::string_view step : split(dotted, '.')) {
    const Value* next = value->find(step);
    const double index = parse_number(step).value_or(-1);
    if (next == nullptr && index >= 0 && index < static_cast<double>(value->items.size()) &&
        value->items[0].name.empty()) {
      next = &value->items[static_cast<std::size_t>(index)];
    }
    if (next == nullptr) break;
    value = next;
  }
  return value->place;
}

Value Binder::bind(const Node& node, const Parameter& parameter, const std::vector<std::string>& own_keys) {
  if (!parameter.has(LAMBERT_LIST | LAMBERT_MAP)) return bind_one(node, parameter, own_keys);

  Value value{.name = parameter.name, .place = node.place};
  const bool is_map = parameter.has(LAMBERT_MAP);
  if (is_map && !node.is(Kind::map)) {
    problems.add(node.place,
                 fmt::format("{}: expected a mapping, but found {}", parameter.name, node.description()));
    value.sound = false;
    return value;
  }
  // One item may be written without the brackets.
  for (const Node& item : is_map || node.is(Kind::list) ? std::span(node.items) : std::span(&node, 1)) {
    Value& added = value.items.emplace_back(bind_one(item, parameter));
    added.name = is_map ? item.key : "";
    value.sound = value.sound && added.sound;
  }
  if (parameter.length != 0 && value.items.size() != parameter.length) {
    problems.add(node.place, fmt::format("{}: expected a list of {}, but found {}", parameter.name,
                                         parameter.length, value.items.size()));
    value.sound = false;
  }
  return value;
}

Value Binder::bind_one(const Node& node, const Parameter& parameter,
                       const std::vector<std::string>& own_keys) {
  if (parameter.has(LAMBERT_SHORT_FORM) && node.is(Kind::scalar) && !parameter.members.empty()) {
    Node whole{.kind = Kind::map, .place = node.place};
    whole.set(parameter.members.front().name, node);
    return Binder(problems).bind_group(whole, parameter, own_keys);
  }
  if (parameter.type == LAMBERT_ANY) return {parameter.name, &parameter, node.place, 0, json_text(node)};
  if (parameter.type == LAMBERT_GROUP) return bind_group(node, parameter, own_keys);
  if (parameter.type == LAMBERT_CONNECTION) return bind_connection(node, parameter);
  Value value{parameter.name, &parameter, node.place, 0, node.text};
  try {
    convert(node, parameter, value);
  } catch (const Error& e) {
    const bool or_word = parameter.type == LAMBERT_NUMBER && !parameter.choices.empty();
    problems.add(node.place, fmt::format("{}: {}{}", parameter.name, e.what(),
                                         or_word ? "; it takes " + type_text(parameter) : ""));
    value.sound = false;
  }
  return value;
}

void Binder::convert(const Node& node, const Parameter& parameter, Value& value) {
  if (!node.is(Kind::scalar))
    throw bad_input(fmt::format("expected {}, but found {}", type_text(parameter), node.description()));
  if (contains(node.text, std::string_view("\0", 1))) throw bad_input("text cannot hold a zero byte");
  if (is_choice(node.text, parameter)) return;
  if (parameter.type == LAMBERT_BOOLEAN) value.number = to_boolean(node.text);
  if (parameter.type == LAMBERT_INTEGER || parameter.type == LAMBERT_NUMBER)
    value.number = to_checked_number(node.text, parameter);

  if (parameter.type == LAMBERT_CHOICE) {
    throw bad_input(
        fmt::format("unknown choice {}{}", node.description(), suggestion(node.text, parameter.choices)));
  }
  if (parameter.type != LAMBERT_FILE && parameter.type != LAMBERT_PATH) return;
  std::error_code error;
  if (node.text.empty()) throw bad_input("the path is empty");
  if (is_mere_name(node.text, parameter)) return;
  if (parameter.type == LAMBERT_FILE && !fs::is_regular_file(node.path(), error)) {
    throw bad_input(
        fmt::format("there is no file {}{}", node.path().string(), suggestion(node.text, parameter.choices)));
  }
  value.text = fs::absolute(node.path()).string();
  paths[&node] = {value.text, parameter.type == LAMBERT_FILE, parameter.has(LAMBERT_OR_NAME)};
}

Value Binder::bind_group(const Node& node, const Parameter& group, const std::vector<std::string>& own_keys) {
  Value value{group.name, &group, node.place};
  std::vector<std::string> known = own_keys;
  for (const Parameter& member : group.members) known.push_back(member.name);
  if (!node.is(Kind::map) && !node.is(Kind::null)) {
    problems.add(node.place,
                 fmt::format("{}: expected a mapping with keys such as {}, but found {}", group.name,
                             fmt::join(std::span(known).first(std::min<std::size_t>(3, known.size())), ", "),
                             node.description()));
    value.sound = false;
    return value;
  }
  std::string suggested;
  for (const Node& item : node.items) {
    if (std::ranges::find(known, item.key) != known.end()) continue;
    const bool decimals = item.is(Node::Kind::null) && item.key.find_first_of("0123456789") == 0;
    const std::string hint =
        decimals ? " (a comma ends a value here; write a decimal point)" : suggestion(item.key, known);
    problems.add(item.key_place, fmt::format("unknown key '{:.60}'{}", item.key, hint));
    suggested += hint;
  }
  for (const Parameter& member : group.members) {
    const Node* given = node.find(member.name);
    if (given != nullptr) {
      Value bound = bind(*given, member);
      const bool use_default = !bound.sound && !member.fallback.empty() && member.type != LAMBERT_CONNECTION;
      value.items.push_back(use_default ? bind_default(member, given->place) : std::move(bound));
    } else if (!member.fallback.empty() && member.type != LAMBERT_CONNECTION) {
      value.items.push_back(bind_default(member, node.place));
    } else if (member.has(LAMBERT_OPTIONAL)) {
      continue;
    } else if (member.type == LAMBERT_STAGE) {
      value.items.push_back({member.name, &member, node.place});  // the pipeline finds it
    } else if (may_be_empty(member)) {
      value.items.push_back(bind_group({.place = node.place}, member, {}));
    } else {
      if (!contains(suggested, "'" + member.name + "'")) {
        problems.add(node.place, fmt::format("'{}' is missing: {}", member.name, member.help));
      }
      value.sound = false;
    }
  }
  value.sound = value.sound && std::ranges::all_of(value.items, &Value::sound);
  return value;
}

Value Binder::bind_default(const Parameter& parameter, const Place& place) {
  return Binder(problems).bind(default_node(parameter, place, problems), parameter);
}

Value Binder::bind_connection(const Node& node, const Parameter& parameter) {
  Node merged = default_node(parameter, node.place, problems);
  merge_over(merged, node);
  Binder scratch(problems);
  Value value = scratch.bind(merged, connection_parameters());
  value.name = parameter.name;
  value.parameter = &parameter;
  const auto keep_paths = [&](const auto& self, const Node& copy, const Node& original) -> void {
    if (scratch.paths.contains(&copy)) paths[&original] = scratch.paths.at(&copy);
    for (const Node& item : copy.items) {
      if (const Node* written = original.find(item.key)) self(self, item, *written);
    }
  };
  keep_paths(keep_paths, merged, node);
  if (!value.sound) return value;
  const auto ways = std::ranges::count_if(std::array{"serial", "tcp", "visa", "i2c", "replay"},
                                          [&](auto key) { return value.find(key) != nullptr; });
  if (ways != 1) {
    problems.add(node.place,
                 "a connection needs exactly one of 'serial: /dev/ttyUSB0', 'tcp: \"HOST:PORT\"', 'i2c: "
                 "/dev/i2c-1', 'visa: RESOURCE' and 'replay: FILE'");
    value.sound = false;
  }
  check_line_settings(value, problems);
  if (const Value* tcp = value.find("tcp"); tcp != nullptr && !is_socket_address(tcp->text))
    problems.add(tcp->place, "tcp: expected HOST:PORT, such as \"daq.lab:5025\"");
  if (ways == 1) resolve_visa(value, problems);
  return value;
}

const Parameter& connection_parameters() {
  static const Parameter parameters = [] {
    Parameter p{.name = "connection"};
    p.path("serial", "Serial port, such as /dev/ttyUSB0").optional();
    p.text("tcp", "Socket, as HOST:PORT").optional();
    describe_visa(p);
    p.path("i2c", "I2C bus, such as /dev/i2c-1").optional();
    p.integer("address", "Address on an I2C or Modbus bus").otherwise(8).between(1, 247);
    p.file("replay", "Traffic recorded by run --record, played back in place of the instrument").optional();
    p.integer("baud", "Bits a second").otherwise(9600).between(50, 4e6);
    p.integer("data_bits", "Bits a character").otherwise(8).between(5, 8);
    p.choice("parity", {"none", "even", "odd"}, "Parity bit").otherwise("none");
    p.integer("stop_bits", "Stop bits").otherwise(1).between(1, 2);
    p.choice("flow", {"none", "xon_xoff", "rts_cts"}, "Flow control").otherwise("none");
    p.text("send_end", "What ends a command: lf, cr, crlf, nul, none, or the characters themselves")
        .otherwise("lf");
    p.text("reply_end", "What ends a reply, likewise, or cr_or_lf; CR and LF around a reply are dropped")
        .otherwise("lf");
    p.text("prompt", "What it sends when it is ready for the next command, in place of reply_end").optional();
    p.boolean("echo", "Whether it repeats each command before it answers").otherwise("no");
    p.quantity("gap", "s", "Least time between two commands").otherwise(0.0).between(0, 10);
    p.quantity("timeout", "s", "How long to wait for a reply, beyond the time to measure")
        .otherwise(1.0)
        .above(0)
        .at_most(600);
    return p;
  }();
  return parameters;
}

std::string type_text(const Parameter& p) {
  const std::string range = range_text(p),
                    role = p.role.substr(p.role.find('.') + 1, p.role.find('/') - p.role.find('.') - 1);
  const std::string words = fmt::format("{}", fmt::join(p.choices, ", "));
  const std::string or_name = p.has(LAMBERT_OR_NAME) ? " or a name" : "";
  switch (p.type) {
    case LAMBERT_BOOLEAN:
      return "on or off";
    case LAMBERT_INTEGER:
      return "a whole number" + (range.empty() ? "" : " " + range);
    case LAMBERT_NUMBER:
      return (words.empty() ? "" : words + " or ") + (p.unit.empty() ? "a number" : "a quantity") +
             (range.empty() ? (p.unit.empty() ? "" : " in " + p.unit) : " " + range);
    case LAMBERT_CHOICE:
      return "one of " + words;
    case LAMBERT_FILE:
      return (words.empty() ? "a file" : words + " or a file") + or_name;
    case LAMBERT_PATH:
      return "a path" + or_name;
    case LAMBERT_GROUP:
      return p.has(LAMBERT_SHORT_FORM) ? "a mapping, or its first key's value" : "a mapping";
    case LAMBERT_ANY:
      return "any YAML";
    case LAMBERT_DEVICE:
      return fmt::format("a device ({})", replace_all(role, "_", " "));
    case LAMBERT_CHANNEL:
      return fmt::format("DEVICE.CHANNEL ({})", replace_all(role, "_", " "));
    case LAMBERT_CONNECTION:
      return "a connection";
    case LAMBERT_STAGE:
      return p.role.empty() ? "an earlier stage" : "an earlier stage with a table " + p.role;
    default:
      return "text";
  }
}

}  // namespace lambert::core
