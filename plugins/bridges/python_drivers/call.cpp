#include "call.hpp"

#include <fmt/format.h>

#include <array>

namespace python {

void describe_any(lambert::Parameter& parent, const char* key, const char* about) {
  parent.text(key, about).optional().type = LAMBERT_ANY;
}

std::string dotted_name(const lambert::Settings& parent, const char* key) {
  std::string text = parent.text(key);
  const auto is_digit = [](unsigned char c) { return c >= '0' && c <= '9'; };
  const auto fits = [](unsigned char c) { return c > 127 || c == '_' || std::isalnum(c) != 0; };
  for (const std::string_view name : lambert::split(text, '.')) {
    if (!name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, fits)) continue;
    throw parent.refuse(
        key,
        fmt::format("'{}' is not a Python name{}", lambert::printable(text),
                    lambert::contains(text, "(") ? "; leave out the brackets, and use 'arguments'" : ""));
  }
  return text;
}

lambert::Parameter& Call::describe(lambert::Parameter& parent, const char* key, Use use, const char* about) {
  lambert::Parameter& call = parent.group(key, about);
  call.flags |= LAMBERT_SHORT_FORM;
  call.text("attribute", "A method or property, such as power or x.position");
  describe_any(call, "arguments", "For a method: a mapping by name, a list, or one value");
  if (use == Use::command) describe_any(call, "value", "For a property: what to set it to");
  if (use == Use::test) describe_any(call, "value", "What it then gives; by default anything true");
  if (use != Use::command && use != Use::move)
    describe_any(call, "item", "The index or key to take, if it gives several values");
  call.quantity("time", "s", "How long it takes").otherwise(0.0).between(0, 86400);
  return call;
}

Call::Call(const lambert::Settings& s, Use use)
    : attribute(dotted_name(s, "attribute")), time_s(s.number("time")) {
  constexpr std::array kUses{"command", "move", "number", "numbers", "test", "text"};
  if (use == Use::command && s.has("value") && s.has("arguments"))
    throw s.refuse("value", "give 'value' for a property or 'arguments' for a method, not both");
  json =
      fmt::format(R"({{"use": "{}", "attribute": "{}")", kUses.at(static_cast<std::size_t>(use)), attribute);
  for (const char* key : {"arguments", "value", "item"}) {
    if (s.has(key)) json += fmt::format(R"(, "{}": {})", key, s.text(key));
  }
  if (s.has("whole") && s.boolean("whole")) json += R"(, "whole": true)";
  json += "}";
}

std::vector<Call> commands(const lambert::Settings& parent, const char* key) {
  std::vector<Call> calls;
  for (const lambert::Settings& item : parent.items(key)) calls.emplace_back(item, Use::command);
  if (parent.has(key) && calls.empty()) throw parent.refuse(key, "name at least one method or property");
  return calls;
}

double time_s(const std::vector<Call>& calls) {
  double sum_s = 0;
  for (const Call& call : calls) sum_s += call.time_s;
  return sum_s;
}

}  // namespace python
