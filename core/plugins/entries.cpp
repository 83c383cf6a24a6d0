#include "plugins/entries.hpp"

#include <fmt/format.h>

#include "text/limits.hpp"
#include "text/words.hpp"

namespace lambert::core {

std::vector<Entry> read_entries(const Node* mapping, const std::string& key, std::string_view role,
                                Registry& registry, Binder& binder) {
  std::vector<Entry> entries;
  Problems& problems = binder.problems;
  if (mapping == nullptr) return entries;
  if (!mapping->is(Node::Kind::map)) {
    problems.add(mapping->place, fmt::format("{}: expected a mapping of 'NAME: {{{}: ...}}', but found {}",
                                             mapping->key, key, mapping->description()));
    return entries;
  }
  if (mapping->items.size() > limits::kEntries)
    throw error_at(mapping->place, fmt::format("more than the limit of {} entries", limits::kEntries));
  for (const Node& node : mapping->items) {
    if (node.is(Node::Kind::null)) continue;  // how a file takes away what it includes
    Entry& entry = entries.emplace_back(Entry{node.key, node.key_place});
    if (!is_name(node.key)) {
      problems.add(
          node.key_place,
          fmt::format(
              "'{:.70}' cannot be a name: start with a letter, and use up to 64 letters, digits and _",
              node.key));
    }
    if (const Node* name = node.find(key)) {
      entry.plugin = registry.require(*name, role, key, problems);
      if (entry.plugin != nullptr) entry.settings = binder.bind(node, entry.plugin->parameters, {key});
      continue;
    }
    const auto misspelt = std::ranges::find_if(
        node.items, [&](const Node& item) { return contains(suggestion(item.key, {key}), "mean"); });
    if (misspelt != node.items.end() && misspelt->key != key) {
      problems.add(misspelt->key_place,
                   fmt::format("unknown key '{}'{}", misspelt->key, suggestion(misspelt->key, {key})));
    } else {
      problems.add(node.key_place,
                   fmt::format("'{0}' has no {1}: write '{0}: {{{1}: NAME}}' (see lambert plugins list)",
                               node.key, key));
    }
  }
  return entries;
}

}  // namespace lambert::core
