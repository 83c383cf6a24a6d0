#include "config/node.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

namespace lambert::core {

std::string Place::text() const {
  if (!origin) return "(built in)";
  return origin->has_lines ? fmt::format("{}:{}:{}", origin->label, line, column) : origin->label;
}

const Node* Node::find(std::string_view name) const {
  if (!is(Kind::map)) return nullptr;
  const auto found = std::ranges::find(items, name, &Node::key);
  return found == items.end() || found->is(Kind::null) ? nullptr : &*found;
}

Node* Node::entry(std::string_view name) {
  const auto found = std::ranges::find(items, name, &Node::key);
  return is(Kind::map) && found != items.end() ? &*found : nullptr;
}

Node& Node::set(const std::string& name, Node value) {
  if (!value.key_place.origin) value.key_place = value.place;
  value.key = name;
  if (Node* existing = entry(name)) return *existing = std::move(value);
  return items.emplace_back(std::move(value));
}

void Node::erase(std::string_view name) {
  std::erase_if(items, [&](const Node& item) { return item.key == name; });
}

fs::path Node::path() const {
  const char* home = std::getenv("HOME");
  if (text.starts_with("~/") && home != nullptr) return fs::path(home) / text.substr(2);
  return place.origin ? place.origin->folder / text : fs::path(text);
}

std::string Node::description() const {
  if (is(Kind::scalar)) return fmt::format("'{:.60}'", text);
  if (is(Kind::null)) return "nothing";
  return is(Kind::list) ? "a list" : "a mapping";
}

void Problems::add(const Place& place, const std::string& message) { found_.emplace_back(place, message); }

void Problems::raise() const {
  if (found_.empty()) return;
  auto sorted = found_;
  std::ranges::stable_sort(sorted, {}, [](const auto& problem) {
    const Place& place = problem.first;
    return std::tuple(place.origin ? place.origin->label : "", place.line, place.column);
  });
  std::vector<std::string> lines;
  lines.reserve(sorted.size());
  for (const auto& [place, message] : sorted) lines.emplace_back(error_at(place, message).what());
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  constexpr std::size_t kMostShown = 200;
  if (const std::size_t total = lines.size(); total > kMostShown) {
    lines.resize(kMostShown);
    lines.push_back(fmt::format("and {} more errors", total - kMostShown));
  }
  throw bad_input(fmt::format("{}", fmt::join(lines, "\n")));
}

Error error_at(const Place& place, const std::string& message) {
  return bad_input(place.text() + ": " + message);
}

}  // namespace lambert::core
