#include "analysis/history.hpp"

#include <fmt/format.h>

namespace lambert::core {
namespace {

void flatten(const Value& value, const std::string& name, Data& data) {
  if (value.parameter != nullptr && value.parameter->type == LAMBERT_NUMBER) {
    data.facts.push_back({name, value.number});
  } else if (value.parameter != nullptr && value.parameter->type != LAMBERT_GROUP) {
    data.facts.push_back({.name = name, .text = value.text});
  }
  for (std::size_t i = 0; i < value.items.size(); ++i) {
    const Value& item = value.items[i];
    flatten(item, fmt::format("{}.{}", name, item.name.empty() ? std::to_string(i) : item.name), data);
  }
}

}  // namespace

void set_input(Setup& setup, const std::string& key, Node value) {
  Node& root = setup.document.root;
  if (setup.node("input") == nullptr) root.set("input", {.kind = Node::Kind::map, .place = root.place});
  if (Node* input = root.entry("input"); input->is(Node::Kind::map)) input->set(key, std::move(value));
}

void ask_for_columns(Setup& setup) {
  const Value* history = setup.header.find("sensors");
  if (history == nullptr) return;
  Node columns{.kind = Node::Kind::list, .place = history->place};
  const auto scalar = [](const std::string& text, const Place& place) {
    return Node{.kind = Node::Kind::scalar, .place = place, .text = text, .quoted = true};
  };
  for (const Value& entry : history->items) {
    const std::string column = entry.find("column") != nullptr ? entry.text_of("column") : "";
    auto asked = std::ranges::find(columns.items, column, [](const Node& n) { return n.items[0].text; });
    if (asked == columns.items.end()) {
      asked = columns.items.insert(asked, {.kind = Node::Kind::map, .place = entry.place});
      asked->set("column", scalar(column, entry.place));
    }
    if (entry.find("tilt") != nullptr) asked->set("tilted", scalar("yes", entry.place));
  }
  set_input(setup, "sensors", std::move(columns));
}

void add_history(const Value& header, Data& data) {
  const Value* history = header.find("sensors");
  if (history == nullptr) return;
  flatten(*history, "sensors", data);
  for (std::size_t i = 0; i < history->items.size(); ++i)
    data.facts.push_back(
        {.name = fmt::format("sensors.{}.place", i), .text = history->items[i].place.text()});
}

}  // namespace lambert::core
