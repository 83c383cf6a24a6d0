#include "config/document.hpp"

#include <fmt/format.h>

#include <array>
#include <span>

#include "config/yaml.hpp"
#include "text/limits.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

using Kind = Node::Kind;

// A key that may name a file, and the keys that such a file may hold.
const std::vector<std::string> kBenchKeys{"lambert", "devices", "clock", "equipment"};
const std::vector<std::string> kAnalysisKeys{"lambert",    "analysis",    "input",   "site",
                                             "correction", "certificate", "sensors", "equipment"};

Assignment parse_assignment(const std::string& text, Problems& problems) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || equals == 0) {
    throw bad_input(fmt::format("--set {}: expected KEY=VALUE, such as --set devices.daq.seed=2", text));
  }
  const std::string key = text.substr(0, equals);
  Assignment assignment{{}, parse_yaml(text.substr(equals + 1), {"--set " + key, {}, false}, problems)};
  for (const std::string_view step : split(key, '.')) assignment.path.emplace_back(step);
  if (assignment.path.size() > limits::kYamlDepth)
    throw error_at(assignment.value.place, "the key has too many parts");
  return assignment;
}

void assign(Node& root, const Assignment& assignment, Problems& problems) {
  const Place& place = assignment.value.place;
  Node* node = &root;
  for (const std::string& step : assignment.path) {
    if (node->is(Kind::list)) {
      const double index = parse_number(step).value_or(-1);
      if (index < 0 || index >= static_cast<double>(node->items.size()) || index != std::floor(index)) {
        return problems.add(place, fmt::format("'{}' is not an item of a list of {}, counted from 0", step,
                                               node->items.size()));
      }
      node = &node->items[static_cast<std::size_t>(index)];
    } else if (node->is(Kind::scalar)) {
      return problems.add(place, fmt::format("'{}' is a single value, so it has no '{}'", node->key, step));
    } else {
      node->kind = Kind::map;
      Node* child = node->entry(step);
      node = child != nullptr ? child : &node->set(step, {.place = place});
    }
  }
  Node value = assignment.value;
  value.key = node->key;
  if (!value.key_place.origin) value.key_place = place;
  *node = std::move(value);
}

class Loader {
 public:
  explicit Loader(Problems& problems) : problems_(problems) {}

  Node load(const fs::path& file) {
    Node root = read_yaml(file, problems_);
    files_.push_back(file);
    chain_.push_back(fs::weakly_canonical(file));
    root = with_includes(std::move(root));
    chain_.pop_back();
    return root;
  }

  Document finish(Node root, const Overrides& overrides) {
    std::vector<Assignment> all = overrides.assignments, later;
    for (const std::string& text : overrides.sets) all.push_back(parse_assignment(text, problems_));
    for (Assignment& assignment : all) {
      const bool names_file = assignment.path == std::vector<std::string>{"bench"} ||
                              assignment.path == std::vector<std::string>{"analysis"};
      if (names_file) {
        assign(root, assignment, problems_);
      } else {
        later.push_back(std::move(assignment));
      }
    }
    if (!overrides.bench.empty()) replace_bench(root, overrides.bench);
    expand(root, "bench", kBenchKeys);
    if (const Node* analysis = root.find("analysis"); analysis != nullptr && analysis->is(Kind::scalar)) {
      expand(root, "analysis", kAnalysisKeys);
    }
    expand_drivers(root);
    for (const Assignment& assignment : later) assign(root, assignment, problems_);
    expand_drivers(root);  // those that --set has named
    return {std::move(root), std::move(files_)};
  }

 private:
  void check_version(const Node& root) {
    if (!root.is(Kind::map)) {
      throw error_at(root.place,
                     "expected a mapping that starts with 'lambert: 1', but found " + root.description());
    }
    const Node* version = root.find("lambert");
    if (version == nullptr)
      return problems_.add(root.place, "the format version is missing: add the line 'lambert: 1'");
    if (parse_number(version->text) != 1) {
      throw error_at(
          version->place,
          fmt::format("this Lambert reads format 1, but the file says {}; it may need a newer Lambert",
                      version->description()));
    }
  }

  // Without that file nothing else can be judged, so the errors so far are raised.
  [[noreturn]] void give_up(const Node& name, const std::string& why) {
    problems_.add(name.place, why);
    problems_.raise();
    throw std::logic_error("unreachable");
  }

  Node load_named(const Node& name) {
    if (!name.is(Kind::scalar)) give_up(name, "expected a file's name, but found " + name.description());
    std::error_code error;
    if (!fs::exists(name.path(), error))
      give_up(name, fmt::format("there is no file {}", name.path().string()));
    if (std::ranges::find(chain_, fs::weakly_canonical(name.path())) != chain_.end()) {
      give_up(name, fmt::format("a cycle of includes: {} includes itself", name.path().string()));
    }
    if (files_.size() > limits::kIncludes)
      give_up(name, fmt::format("more than the limit of {} includes", limits::kIncludes));
    return load(name.path());
  }

  Node with_includes(Node root) {
    check_version(root);
    const Node* include = root.find("include");
    if (include == nullptr) return root;
    Node merged{.kind = Kind::map};
    for (const Node& name : include->is(Kind::list) ? include->items : std::vector{*include}) {
      merge_over(merged, load_named(name));
    }
    root.erase("include");
    merge_over(merged, std::move(root));
    return merged;
  }

  // Puts the file that `key` names under the root's own entries.
  void expand(Node& root, std::string_view key, const std::vector<std::string>& allowed) {
    const Node* name = root.find(key);
    if (name == nullptr) return root.erase(key);
    const Node named = load_named(*name);
    root.erase(key);
    for (Node item : named.items) {
      if (std::ranges::find(allowed, item.key) == allowed.end()) {
        problems_.add(item.key_place,
                      fmt::format("unknown key '{}'{}", item.key, suggestion(item.key, allowed)));
        continue;
      }
      const std::string item_key = item.key;
      if (const Node* own = root.find(item_key)) merge_over(item, *own);
      root.set(item_key, std::move(item));
    }
  }

  // `driver: FILE.yaml` stands for what that file says, with the device's own keys over it.
  void expand_drivers(Node& root) {
    Node* devices = root.entry("devices");
    for (Node& device : devices != nullptr ? std::span(devices->items) : std::span<Node>()) {
      const Node* driver = device.find("driver");
      if (driver == nullptr || !(driver->text.ends_with(".yaml") || driver->text.ends_with(".yml"))) continue;
      Node described = load_named(*driver);
      described.erase("lambert");
      described.key = device.key;
      described.key_place = device.key_place;
      device.erase("driver");
      merge_over(described, std::move(device));
      device = std::move(described);
    }
  }

  // An inline driver must never win over the bench that the user asked for by name.
  void replace_bench(Node& root, const fs::path& bench) {
    const Place place{std::make_shared<const Origin>(Origin{"--bench", {}, false})};
    root.set("bench", {.kind = Kind::scalar, .place = place, .text = bench.string()});
    Node* own = root.entry("devices");
    if (own == nullptr) return;
    const Node named = Loader(problems_).load_named(*root.find("bench"));
    const Node* devices = named.find("devices");
    std::erase_if(own->items, [&](const Node& device) {
      return device.find("driver") != nullptr && devices != nullptr && devices->find(device.key) != nullptr;
    });
  }

  Problems& problems_;
  std::vector<fs::path> files_, chain_;
};

bool is_other_plugin(const Node& base, const Node& top) {
  return std::ranges::any_of(std::array{"driver", "method"}, [&](const char* key) {
    return base.find(key) != nullptr && top.find(key) != nullptr &&
           base.find(key)->text != top.find(key)->text;
  });
}

}  // namespace

void merge_over(Node& base, Node top) {
  if (!base.is(Kind::map) || !top.is(Kind::map) || is_other_plugin(base, top)) {
    base = std::move(top);
    return;
  }
  base.place = top.place;
  for (Node& item : top.items) {
    if (Node* existing = base.entry(item.key)) {
      merge_over(*existing, std::move(item));
    } else {
      base.items.push_back(std::move(item));
    }
  }
}

Document load_document(const fs::path& file, const Overrides& overrides, Problems& problems) {
  Loader loader(problems);
  return loader.finish(loader.load(file), overrides);
}

Document load_document(const std::string& yaml, const std::string& label, const Overrides& overrides,
                       Problems& problems) {
  return Loader(problems).finish(parse_yaml(yaml, {label, {}, false}, problems), overrides);
}

}  // namespace lambert::core
